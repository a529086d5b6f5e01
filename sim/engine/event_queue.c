#include "event_queue.h"

#include <stdlib.h>

/* How far past the origin a run may go, and also the longest step from there. */
static ticks_t packable_range(int thread_bits) {
    return INT64_C(1) << (61 - thread_bits);
}

ticks_t event_queue_horizon(const struct event_queue *event_queue) {
    return event_queue->origin + packable_range(event_queue->thread_bits);
}

static int by_entry(const void *a, const void *b) {
    entry_t x = *(const entry_t *)a, y = *(const entry_t *)b;
    return (x > y) - (x < y);
}

void event_queue_fill(struct event_queue *event_queue, const struct engine *engine) {
    const struct thread *threads = engine->state.threads;
    size_t leaves = (size_t)1 << event_queue->thread_bits;
    entry_t *tree = event_queue->tree;
    event_queue->origin = threads[0].time;
    for (int id = 1; id < engine->scenario.threads; id++)
        event_queue->origin = smaller(event_queue->origin, threads[id].time);
    event_queue->head = event_queue->tail = 0;
    memset(tree + leaves, 0xff, leaves * sizeof *tree);
    for (int id = 0; id < engine->scenario.threads; id++) {
        entry_t entry = event_queue_entry(event_queue, threads[id].time, id);
        if (threads[id].event <= EVENT_READ)
            tree[leaves + (size_t)id] = entry;
        else
            event_queue->ring[event_queue->tail++] = entry;
    }
    qsort(event_queue->ring, event_queue->tail, sizeof(entry_t), by_entry);
    event_queue->ring[event_queue->tail] = NO_ENTRY;
    for (size_t node = leaves - 1; node > 0; node--)
        tree[node] = entry_earlier(tree[2 * node], tree[2 * node + 1]);
}

struct event_queue *event_queue_new(const struct engine *engine) {
    int thread_bits = 0;
    while (1 << thread_bits < engine->scenario.threads)
        thread_bits++;
    double longest = scenario_longest_step(&engine->scenario);
    for (int id = 0; id < engine->scenario.threads; id++)
        if ((double)engine->state.threads[id].time > longest)
            longest = (double)engine->state.threads[id].time;
    if (longest > (double)packable_range(thread_bits))
        return NULL;
    size_t slots = (size_t)2 << thread_bits;
    struct event_queue *event_queue =
        allocate(1, sizeof *event_queue + 2 * slots * sizeof(entry_t));
    event_queue->thread_bits = thread_bits;
    event_queue->ring_mask = slots - 1;
    event_queue->ring = event_queue->storage;
    event_queue->tree = event_queue->storage + slots;
    event_queue_fill(event_queue, engine);
    return event_queue;
}
