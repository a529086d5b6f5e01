/* The fast scheduler. It runs what it can in fast_single_loop.c or fast_early_ends.c, and the
 * remaining events by the plain scheduler's rules, from a quicker queue. */
#include "event_queue.h"
#include "rules.h"

ALWAYS_INLINE void run_events(struct engine *engine, ticks_t horizon, const bool coherent) {
    struct event_queue *event_queue = engine->event_queue;
    for (;;) {
        entry_t in_ring = ring_first(event_queue), in_tree = event_queue->tree[1],
                next = entry_earlier(in_ring, in_tree);
        if (event_queue_time(event_queue, next) > smaller(horizon, engine->limit.time))
            return;
        int id = event_queue_thread(event_queue, next);
        struct thread *thread = &engine->state.threads[id];
        if (in_ring < in_tree)
            event_queue->head++;
        else
            event_queue_set_leaf(event_queue, id, NO_ENTRY);
        handle_event(engine, id, coherent);
        if (thread->event == EVENT_READ)
            event_queue_set_leaf(event_queue, id, event_queue_entry(event_queue, thread->time, id));
        else
            ring_add(event_queue, event_queue_entry(event_queue, thread->time, id));
    }
}

/* The fast paths have no event for the end of an attempt, so the ends left from the last pause are
 * handled first. That is exact, since an end touches only its own thread and the tally, and the
 * ring holds the ends in order. Returns false if one of them lies past the pause. */
static bool end_attempts_early(struct engine *engine) {
    struct event_queue *event_queue = engine->event_queue;
    bool all = true, any = false;
    event_queue_fill(event_queue, engine);
    for (size_t at = 0; at < event_queue->tail && all; at++) {
        int id = event_queue_thread(event_queue, event_queue->ring[at]);
        struct thread *thread = &engine->state.threads[id];
        if (thread->event != EVENT_END)
            continue;
        all = thread->time <= engine->limit.time;
        any |= all;
        if (all)
            end_attempt(engine, thread, id, engine->state.copies != NULL, true);
    }
    if (any)
        event_queue_fill(event_queue, engine);
    return all;
}

void fast_run(struct engine *engine) {
    for (;;) {
        if ((engine->single_loop_threads || engine->early_ends) && end_attempts_early(engine))
            (engine->single_loop_threads ? single_loop_run : early_ends_run)(engine);
        ticks_t horizon = event_queue_horizon(engine->event_queue);
        if (engine->scenario.machine.memory == MEMORY_COHERENT)
            run_events(engine, horizon, true);
        else
            run_events(engine, horizon, false);
        if (engine->limit.time <= horizon)
            return;
        event_queue_fill(engine->event_queue, engine);
    }
}
