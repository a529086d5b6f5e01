/* Sums over the attempts that have ended since the tally was cleared. */
#pragma once

#include "base/bounds.h"
#include "base/numbers.h"
#include "scenario/exact.h"

#include <string.h>

enum {
    LONGEST_STREAK = 1024, /* longer runs of failures share the last bin */
    LATENCY_BITS = 7,      /* a bin is 1/128 of its value wide */
    LATENCY_BINS = 63 << LATENCY_BITS
};

struct latency_bin {
    int64_t count;
    ticks_t longest; /* reported for the bin, so that a quantile is a latency that occurred */
};

struct thread_tally {
    int64_t successes, failures;
};

/* A group's successes are its threads', and its failures are its loops'. This is the rest. */
struct group_tally {
    int64_t given_up;
    struct latency_bin latency[LATENCY_BINS];
};

/* What tally_unfinished has added. */
struct unfinished {
    int64_t operations;
    int64_t earlier_failures; /* from before the tally was cleared */
};

/* An operation is one thread's stay in one loop, from its first read to its success. One that is
 * given up has neither a latency nor a streak. One that is under way at the end of a run has both,
 * once tally_unfinished has counted it.
 *
 * A tally is one block without pointers, so it can lie in shared memory. */
struct tally {
    int64_t loop_failures[MAX_LOOPS];
    wide_t in_loop, read_wait, cas_wait;
    int64_t streaks[LONGEST_STREAK + 1]; /* operations, by their consecutive failures */
    struct latency_bin latency[LATENCY_BINS];
    int64_t given_up; /* passes that ended at backoff.give_up */
    struct unfinished unfinished;
    int threads;
    int groups; /* 0 unless the scenario has them; their tallies follow the threads' */
    struct thread_tally per_thread[]; /* a success here is a whole pass */
};

/* `groups` is the scenario's groups.count. To place a tally, set `threads` and `groups` in so many
 * bytes of zeros. */
size_t tally_bytes(int threads, int groups);
/* Release these with free(). */
struct tally *tally_new(int threads);
struct tally *tally_with_groups(int threads, int groups);
struct tally *tally_copy(const struct tally *tally);
void tally_clear(struct tally *tally);

/* The latency that `share` of the operations do not exceed, or UNSET if there were none. */
ticks_t tally_latency(const struct tally *tally, double share);
ticks_t tally_group_latency(const struct tally *tally, int group, double share);

struct unfinished_operation {
    int thread, group, loop;
    ticks_t age;
    int64_t failures;
};

/* Counts an operation that is under way as a run ends. `median` is tally_latency's, from before the
 * first of these calls. */
void tally_unfinished(struct tally *tally, struct unfinished_operation operation, ticks_t median);

static inline struct group_tally *tally_group(const struct tally *tally, int group) {
    return (struct group_tally *)(tally->per_thread + tally->threads) + group;
}

static inline void latency_add(struct latency_bin bins[LATENCY_BINS], ticks_t latency) {
    /* A double's exponent and leading bits are a logarithm with linear steps. */
    double value = (double)(latency + 1);
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    struct latency_bin *bin = &bins[(bits >> (52 - LATENCY_BITS)) - (1023U << LATENCY_BITS)];
    bin->count++;
    bin->longest = larger(bin->longest, latency);
}

static inline void tally_operation(struct tally *tally, ticks_t latency, int64_t failures) {
    latency_add(tally->latency, latency);
    tally->streaks[smaller(failures, LONGEST_STREAK)]++;
}

/* Goes beside tally_operation. It does nothing if the tally has no groups. */
static inline void tally_group_operation(struct tally *tally, int group, ticks_t latency) {
    if (tally->groups)
        latency_add(tally_group(tally, group)->latency, latency);
}

/* Counts passes that were given up. Their failures are counted like any others. */
static inline void tally_give_up(struct tally *tally, int group, int64_t passes) {
    tally->given_up += passes;
    if (tally->groups)
        tally_group(tally, group)->given_up += passes;
}
