/* The fast scheduler: the plain one's rules from a quicker queue, after a sprint if one applies. */
#include "agenda.h"
#include "rules.h"

ALWAYS_INLINE void run_events(struct engine *engine, ticks_t horizon, const bool coherent) {
    struct agenda *agenda = engine->agenda;
    for (;;) {
        entry_t near = ring_first(agenda), far = agenda->tree[1], next = entry_earlier(near, far);
        if (agenda_time(agenda, next) > smaller(horizon, engine->limit.time))
            return;
        int id = agenda_thread(agenda, next);
        struct thread *thread = &engine->state.threads[id];
        if (near < far)
            agenda->head++;
        else
            agenda_set_leaf(agenda, id, NO_ENTRY);
        handle_event(engine, id, coherent);
        if (thread->event == EVENT_READ)
            agenda_set_leaf(agenda, id, agenda_entry(agenda, thread->time, id));
        else
            ring_add(agenda, agenda_entry(agenda, thread->time, id));
    }
}

/* The sprint has no event for the end of an attempt, so those left from the last pause go first.
 * An end touches only its own thread and the tally, and the ring holds them in their order. */
static bool end_attempts_early(struct engine *engine) {
    struct agenda *agenda = engine->agenda;
    bool all = true, any = false;
    agenda_fill(agenda, engine);
    for (size_t at = 0; at < agenda->tail && all; at++) {
        int id = agenda_thread(agenda, agenda->ring[at]);
        struct thread *thread = &engine->state.threads[id];
        if (thread->event != EVENT_END)
            continue;
        all = thread->time <= engine->limit.time;
        any |= all;
        if (all)
            end_attempt(engine, thread, id, false);
    }
    if (any)
        agenda_fill(agenda, engine);
    return all;
}

/* The latest of the successes' ends that are queued, or UNSET. */
static ticks_t latest_end(const struct engine *engine) {
    ticks_t latest = UNSET;
    for (const struct thread *thread = engine->state.threads;
         thread < engine->state.threads + engine->scenario.threads; thread++)
        latest = thread->succeeded ? larger(latest, thread->time) : latest;
    return latest;
}

static void run_coherent_events(struct engine *engine, ticks_t horizon) {
    run_events(engine, horizon, true);
}

/* The relay cannot start while a success's end is queued, and stops at one that pauses the run. */
static void run_coherent(struct engine *engine, ticks_t horizon) {
    ticks_t end = latest_end(engine);
    for (; end != UNSET && end <= smaller(horizon, engine->limit.time); end = latest_end(engine))
        run_coherent_events(engine, end);
    if (end == UNSET && !engine->options.observer.see)
        relay(engine, horizon);
    run_coherent_events(engine, horizon);
}

void fast_run(struct engine *engine) {
    for (;;) {
        if (engine->sprinters && end_attempts_early(engine))
            sprint(engine);
        ticks_t horizon = agenda_horizon(engine->agenda);
        if (engine->scenario.machine.memory == MEMORY_COHERENT)
            run_coherent(engine, horizon);
        else
            run_events(engine, horizon, false);
        if (engine->limit.time <= horizon)
            return;
        agenda_fill(engine->agenda, engine);
    }
}
