/* What a data structure gives the benchmark. docs/architecture.md says how to add one.
 *
 * `run` is called by all of a sample's threads at once. Everything else is called by one pinned
 * thread, while the others wait. */
#pragma once

#include "harness/worker.h"

/* What all of a sample's workers did. */
struct sample_totals {
    uint64_t passes;
    struct checksum put, taken;
    int loops;
};

struct structure_code {
    /* NULL if there is not enough memory. */
    void *(*create)(struct structure options, int threads);
    void (*destroy)(void *shared);
    /* Optional: the size of each thread's `own` memory, which starts as zeros. */
    size_t (*own_bytes)(struct structure options, int threads);
    /* Before each sample. */
    void (*refill)(void *shared);
    void (*run)(struct worker *worker);
    /* After each sample: whether every element is accounted for, once and in order. */
    bool (*check)(void *shared, struct sample_totals totals);
    bool takes_cw; /* from the scenario, rather than having its own */
};

#define DECLARE_STRUCTURE(file, name) extern const struct structure_code CODE_##file;
EACH_STRUCTURE(DECLARE_STRUCTURE)

const struct structure_code *structure_code_of(enum structure_kind kind);

static inline bool checksums_balance(struct checksum in, struct checksum out,
                                     struct checksum left) {
    return in.count == out.count + left.count && in.sum == out.sum + left.sum;
}

/* Links are stored as integers, since they may carry a mark bit and all go through hook_cas. */
HOT void *pointer_of(uintptr_t link) {
    return (void *)link; // NOLINT(performance-no-int-to-ptr)
}

/* An element that says which thread made it, and how many that thread had made. */
enum { SERIAL_BITS = 48 };
HOT uint64_t element_next(struct worker *worker) {
    uint64_t element = (uint64_t)worker->id << SERIAL_BITS | (worker->put.count + 1);
    checksum_add(&worker->put, element);
    return element;
}

/* How many nodes each thread may insert during a sample. With few threads that is enough for 2 ms
 * at the highest rate. More threads get fewer each, to bound the memory. */
static inline size_t structure_nodes_each(int threads) {
    return (size_t)1 << (threads <= 4 ? 18 : threads <= 32 ? 17 : 15);
}
