/* The successes of one period, and the gaps between them. */
#pragma once

#include "cycle.h"

/* The successes in the longest loop, in time order. The first is by the lowest-numbered thread that
 * succeeds. */
struct successes {
    int count; /* 0 if the period has more than MAX_THREADS */
    int *order;
    ticks_t *gaps; /* before each: the time since the previous success's end, less one retry */
};

/* `steady` is a state in the cycle. The arrays are kept in `pool`. */
bool successes_of_period(const struct job *job, struct cycle cycle, const struct state *steady,
                         struct pool *pool, struct successes *successes, struct error *error);

/* The gaps of order k: each is the sum of the k gaps up to a success. Release with free(). */
ticks_t *successes_gaps(struct successes successes, int64_t k);
