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

/* An operation is one thread's stay in one loop, from its first read to its success. */
struct tally {
    int64_t loop_failures[MAX_LOOPS];
    wide_t in_loop, read_wait, cas_wait;
    int64_t streaks[LONGEST_STREAK + 1]; /* operations, by their consecutive failures */
    struct latency_bin latency[LATENCY_BINS];
    int threads;
    struct thread_tally per_thread[]; /* a success here is a whole pass */
};

struct tally *tally_new(int threads); /* release with free() */
struct tally *tally_copy(const struct tally *tally);
void tally_clear(struct tally *tally);

/* The latency that `share` of the operations do not exceed, or UNSET if there were none. */
ticks_t tally_latency(const struct tally *tally, double share);

static inline void tally_operation(struct tally *tally, ticks_t latency, int64_t failures) {
    /* A double's exponent and leading bits are a logarithm with linear steps. */
    double value = (double)(latency + 1);
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    struct latency_bin *bin =
        &tally->latency[(bits >> (52 - LATENCY_BITS)) - (1023U << LATENCY_BITS)];
    bin->count++;
    bin->longest = larger(bin->longest, latency);
    tally->streaks[smaller(failures, LONGEST_STREAK)]++;
}
