#include "tally.h"

#include "scenario/scenario.h"

#include <math.h>

size_t tally_bytes(int threads, int groups) {
    return sizeof(struct tally) + (size_t)threads * sizeof(struct thread_tally) +
           (size_t)groups * sizeof(struct group_tally);
}

struct tally *tally_with_groups(int threads, int groups) {
    struct tally *tally = allocate(1, tally_bytes(threads, groups));
    tally->threads = threads;
    tally->groups = groups;
    return tally;
}

struct tally *tally_new(int threads) {
    return tally_with_groups(threads, 0);
}

struct tally *tally_copy(const struct tally *tally) {
    size_t bytes = tally_bytes(tally->threads, tally->groups);
    return memcpy(allocate(1, bytes), tally, bytes);
}

void tally_clear(struct tally *tally) {
    int threads = tally->threads, groups = tally->groups;
    memset(tally, 0, tally_bytes(threads, groups));
    tally->threads = threads;
    tally->groups = groups;
}

static ticks_t quantile(const struct latency_bin *bins, int64_t operations, double share) {
    int64_t rank = larger(1, (int64_t)ceil(share * (double)operations));
    for (int i = 0; i < LATENCY_BINS && operations > 0; i++) {
        rank -= bins[i].count;
        if (rank <= 0)
            return bins[i].longest;
    }
    return UNSET;
}

ticks_t tally_latency(const struct tally *tally, double share) {
    int64_t operations = 0;
    for (int i = 0; i <= LONGEST_STREAK; i++)
        operations += tally->streaks[i];
    return quantile(tally->latency, operations, share);
}

ticks_t tally_group_latency(const struct tally *tally, int group, double share) {
    if (group >= tally->groups)
        return UNSET;
    const struct latency_bin *bins = tally_group(tally, group)->latency;
    int64_t operations = 0;
    for (int i = 0; i < LATENCY_BINS; i++)
        operations += bins[i].count;
    return quantile(bins, operations, share);
}

void tally_unfinished(struct tally *tally, struct unfinished_operation operation, ticks_t median) {
    /* An operation that has only just begun says nothing, and its age would lower the quantiles. */
    if (operation.failures == 0 && operation.age <= larger(median, 0))
        return;
    ticks_t latency = larger(operation.age, median);
    tally_operation(tally, latency, operation.failures);
    tally_group_operation(tally, operation.group, latency);
    tally->unfinished.operations++;
    /* A thread that has waited ever since the warm-up would otherwise seem never to fail. One that
     * kept failing is counted at its true rate already. */
    if (tally->per_thread[operation.thread].failures > 0)
        return;
    tally->per_thread[operation.thread].failures = operation.failures;
    tally->loop_failures[operation.loop] += operation.failures;
    tally->unfinished.earlier_failures += operation.failures;
}
