/* Michael's hazard pointers: a thread says which nodes it may read, and no one reuses those.
 * Each thread writes its own slots and its own retired list; any thread may read all slots. */
#pragma once

#include "harness/worker.h"

struct hazard_slots {
    alignas(LINE_PAIR) _Atomic uintptr_t nodes[MAX_POPS];
};

struct retired {
    int count, safe; /* the first `safe` nodes are free to reuse */
    uintptr_t nodes[];
};

/* The retired list's capacity: over twice all the slots, so a scan frees at least half of it. */
static inline int retired_room(int threads) {
    return 2 * MAX_POPS * threads + 64;
}

/* Publishes the node in `slot`. Returns whether `source` still holds `expected`, in which case the
 * node was not retired before it was published, and is safe to read. */
HOT bool hazard_protect(_Atomic uintptr_t *slot, uintptr_t node, _Atomic uintptr_t *source,
                        uintptr_t expected) {
    atomic_store(slot, node);
    return atomic_load(source) == expected;
}

/* Moves the nodes that no thread protects to the front. Each thread uses its first `used` slots. */
void retired_scan(struct retired *retired, struct hazard_slots *slots, int threads, int used);

/* A node that is safe to reuse, or 0. */
HOT uintptr_t retired_take(struct retired *retired) {
    if (retired->safe == 0)
        return 0;
    uintptr_t node = retired->nodes[--retired->safe];
    retired->nodes[retired->safe] = retired->nodes[--retired->count];
    return node;
}
