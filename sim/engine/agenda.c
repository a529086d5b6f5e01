#include "agenda.h"

#include <stdlib.h>

/* How far past the origin a run may go, and also the longest step from there. */
static ticks_t packable_range(int thread_bits) {
    return INT64_C(1) << (61 - thread_bits);
}

ticks_t agenda_horizon(const struct agenda *agenda) {
    return agenda->origin + packable_range(agenda->thread_bits);
}

static int by_entry(const void *a, const void *b) {
    entry_t x = *(const entry_t *)a, y = *(const entry_t *)b;
    return (x > y) - (x < y);
}

void agenda_fill(struct agenda *agenda, const struct engine *engine) {
    const struct thread *threads = engine->state.threads;
    size_t leaves = (size_t)1 << agenda->thread_bits;
    entry_t *tree = agenda->tree;
    agenda->origin = threads[0].time;
    for (int id = 1; id < engine->scenario.threads; id++)
        agenda->origin = smaller(agenda->origin, threads[id].time);
    agenda->head = agenda->tail = 0;
    memset(tree + leaves, 0xff, leaves * sizeof *tree);
    for (int id = 0; id < engine->scenario.threads; id++) {
        entry_t entry = agenda_entry(agenda, threads[id].time, id);
        if (threads[id].event <= EVENT_READ)
            tree[leaves + (size_t)id] = entry;
        else
            agenda->ring[agenda->tail++] = entry;
    }
    qsort(agenda->ring, agenda->tail, sizeof(entry_t), by_entry);
    agenda->ring[agenda->tail] = NO_ENTRY;
    for (size_t node = leaves - 1; node > 0; node--)
        tree[node] = entry_earlier(tree[2 * node], tree[2 * node + 1]);
}

struct agenda *agenda_new(const struct engine *engine) {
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
    struct agenda *agenda = allocate(1, sizeof *agenda + 2 * slots * sizeof(entry_t));
    agenda->thread_bits = thread_bits;
    agenda->ring_mask = slots - 1;
    agenda->ring = agenda->storage;
    agenda->tree = agenda->storage + slots;
    agenda_fill(agenda, engine);
    return agenda;
}
