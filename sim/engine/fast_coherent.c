/* The coherent memory's fast path: rules.h with less queueing. Each shortcut is exact:
 *
 * - A thread whose next event is still the earliest runs on, and never enters the queue.
 * - A success ends a fixed time after its CAS takes effect, so successes end in the order of their
 *   CASes, and an end touches only its own thread and the counts. It is therefore handled with the
 *   CAS, unless it is past the pause, or the failures that end before it could bring the attempts
 *   to their limit, or could pause the run by giving up. No success's end may be queued at the
 *   start.
 * - The next first read waits outside the tree, so that no branch waits for the tree's update. */
#include "event_queue.h"
#include "rules.h"

/* Runs one thread's events for as long as they come before the time `next_other`, when another
 * thread's event or the pause is due. A success's end may run early, up to `last_end`. Returns
 * whether the thread has begun parallel work or a back-off. */
ALWAYS_INLINE bool run_thread(struct engine *engine, struct thread *thread, int id,
                              ticks_t next_other, ticks_t last_end) {
    if (thread->event <= EVENT_READ) {
        end_wait(engine, thread, id, true);
        if (thread->time >= next_other)
            return false;
    }
    for (;;) {
        if (thread->event == EVENT_READ_SERVED) {
            receive_line(engine, thread, id);
            if (thread->time >= next_other)
                return false;
        }
        if (thread->event == EVENT_CAS) {
            request_cas(engine, thread, id, true);
            if (thread->event != EVENT_END && thread->time >= next_other)
                return false;
        }
        if (thread->event == EVENT_CAS_SERVED)
            receive_line(engine, thread, id);
        if (thread->event == EVENT_END &&
            (thread->time < next_other || (thread->succeeded && thread->time <= last_end))) {
            end_attempt(engine, thread, id, true);
            if (thread->event == EVENT_READ)
                return true;
        }
        if (thread->time >= next_other)
            return false;
    }
}

ALWAYS_INLINE void run_loop(struct engine *engine, ticks_t horizon, const int bits) {
    struct event_queue *event_queue = engine->event_queue;
    const size_t id_mask = ((size_t)1 << bits) - 1, mask = 2 * id_mask + 1;
    const ticks_t origin = event_queue->origin;
    entry_t *ring = event_queue->storage, *tree = ring + mask + 1;
    entry_t arrival = tree[1]; /* the earliest of the events that belong in the tree */
    size_t head = event_queue->head, tail = event_queue->tail;
    ticks_t last = smaller(horizon, engine->limit.time);
    int64_t safe_attempts =
        engine->gives_up ? 0 : engine->limit.attempts - engine->scenario.threads;
    entry_t beyond = (entry_t)(last + 1 - origin) << bits;
    tree_set(tree, bits, arrival & id_mask, NO_ENTRY);
    for (entry_t next; entry_earlier(next = ring[head & mask], arrival) < beyond;) {
        if (arrival < next) {
            next = arrival;
            arrival = tree[1];
            tree_set(tree, bits, arrival & id_mask, NO_ENTRY);
        } else {
            head++;
        }
        size_t id = next & id_mask;
        struct thread *thread = &engine->state.threads[id];
        entry_t next_other = entry_earlier(entry_earlier(ring[head & mask], arrival), beyond);
        bool waits = run_thread(engine, thread, (int)id,
                                origin + (ticks_t)((next_other + id_mask - id) >> bits),
                                engine->state.totals.attempts < safe_attempts ? last : UNSET);
        entry_t entry = (entry_t)(thread->time - origin) << bits | id;
        if (waits || __builtin_expect(bits > 5 && tail - head > RING_REACH &&
                                          ring[(tail - RING_REACH) & mask] > entry,
                                      false)) {
            entry_t displaced = entry_later(entry, arrival);
            arrival = entry_earlier(entry, arrival);
            tree_set(tree, bits, displaced & id_mask, displaced);
            if (__builtin_expect(engine->limit.time < last, false))
                break;
        } else {
            ring_insert(ring, mask, head, tail++, entry);
        }
    }
    tree_set(tree, bits, arrival & id_mask, arrival);
    event_queue->head = head;
    event_queue->tail = tail;
}

#define DEFINE_RUN_LOOP(bits)                                                                      \
    static void run_loop_##bits(struct engine *engine, ticks_t horizon) {                          \
        run_loop(engine, horizon, (bits));                                                         \
    }
#define NAME_RUN_LOOP(bits) run_loop_##bits,

EACH_WIDTH(DEFINE_RUN_LOOP)
static void (*const RUN_LOOPS[])(struct engine *, ticks_t) = {EACH_WIDTH(NAME_RUN_LOOP)};

void fast_coherent_run(struct engine *engine, ticks_t horizon) {
    if (smaller(horizon, engine->limit.time) >= engine->event_queue->origin)
        RUN_LOOPS[engine->event_queue->thread_bits](engine, horizon);
}
