#include "tally.h"

#include "scenario/scenario.h"

#include <math.h>

static size_t tally_bytes(int threads) {
    return sizeof(struct tally) + (size_t)threads * sizeof(struct thread_tally);
}

struct tally *tally_new(int threads) {
    struct tally *tally = allocate(1, tally_bytes(threads));
    tally->threads = threads;
    return tally;
}

struct tally *tally_copy(const struct tally *tally) {
    return memcpy(tally_new(tally->threads), tally, tally_bytes(tally->threads));
}

void tally_clear(struct tally *tally) {
    int threads = tally->threads;
    memset(tally, 0, tally_bytes(threads));
    tally->threads = threads;
}

ticks_t tally_latency(const struct tally *tally, double share) {
    int64_t operations = 0;
    for (int i = 0; i <= LONGEST_STREAK; i++)
        operations += tally->streaks[i];
    int64_t rank = larger(1, (int64_t)ceil(share * (double)operations));
    for (int i = 0; i < LATENCY_BINS && operations > 0; i++) {
        rank -= tally->latency[i].count;
        if (rank <= 0)
            return tally->latency[i].longest;
    }
    return UNSET;
}
