/* What a data structure gives the benchmark and the simulator. docs/architecture.md says how to add
 * one.
 *
 * `run` is called by all of a sample's threads at once. Everything else is called by one pinned
 * thread, while the others wait. */
#pragma once

#include "harness/worker.h"

/* What all of a sample's workers did. */
struct sample_totals {
    uint64_t passes; /* that succeeded */
    struct checksum put, taken;
    uint64_t updates[MAX_LOOPS]; /* successes of the loops on each line */
};

/* How much memory a structure takes. Real cores and a simulation need different amounts. */
struct structure_memory {
    int threads;            /* the most that a sample may have */
    int addresses;          /* that each contended word can have */
    size_t nodes_each;      /* that a thread may insert during a sample; a power of two */
    size_t prefilled_bytes; /* of a structure that is only emptied; a power of two */
    /* Optional: scattered nodes lie only on every so many lines; a power of two. */
    size_t scattered_spacing;
    /* Optional: takes these bytes out of every cache. */
    void (*evict)(const void *start, size_t bytes);
};

enum { MOST_LAYOUTS = 3 };

typedef void structure_run(struct worker *worker);

struct structure_code {
    /* Builds what all options with this layout share. NULL if there is not enough memory. */
    void *(*create)(struct structure options, struct structure_memory memory);
    void (*destroy)(void *shared);
    /* Optional: the size of each thread's `own` memory, which starts as zeros. */
    size_t (*own_bytes)(struct structure options, struct structure_memory memory);
    /* Before each sample: applies its options, and moves every contended word to the given one of
     * its addresses. A line's latency depends on the cache slice that its address maps to. */
    void (*refill)(void *shared, struct structure options, int address);
    structure_run *run;
    /* After each sample: whether every element is accounted for, once and in order. */
    bool (*check)(void *shared, struct sample_totals totals);
    bool takes_cw; /* from the scenario, rather than having its own */
    /* Optional: a number below MOST_LAYOUTS, which differs between options only if `create` or
     * `own_bytes` does. */
    int (*layout)(struct structure options);
    /* Optional: after `refill`, makes one thread's `own` memory forget the last sample. */
    void (*reset_own)(struct worker *worker);
    bool sleeps; /* a thread may wait in the kernel, where it cannot read the timer */
    /* Optional: what takes the place of `run` with these options. */
    structure_run *(*run_for)(struct structure options);
};

#define DECLARE_STRUCTURE(file, name) extern const struct structure_code CODE_##file;
EACH_STRUCTURE(DECLARE_STRUCTURE)

const struct structure_code *structure_code_of(enum structure_kind kind);

static inline structure_run *structure_run_of(const struct structure_code *code,
                                              struct structure options) {
    return code->run_for ? code->run_for(options) : code->run;
}

/* Before a sample, and after `refill`: clears what the check goes by. */
void structure_reset_worker(const struct structure_code *code, struct worker *worker);
/* After a sample: whether its workers lost, duplicated and reordered nothing. */
bool structure_check(const struct structure_code *code, struct worker *const *workers, int threads);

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

/* Bits that look random, and depend only on the thread, its pass and `draw`. */
HOT uint64_t random_bits(const struct worker *worker, uint64_t draw) {
    uint64_t bits = ((uint64_t)worker->id << SERIAL_BITS) + (draw << 32) + worker->passes + 1;
    for (int round = 0; round < 2; round++) {
        bits *= UINT64_C(0x9e3779b97f4a7c15);
        bits ^= bits >> 32;
    }
    return bits;
}

/* Accounts for an element that never went in, because its thread gave up. Returns false. */
HOT bool element_withdraw(struct worker *worker, uint64_t element) {
    checksum_add(&worker->taken, element);
    return false;
}
