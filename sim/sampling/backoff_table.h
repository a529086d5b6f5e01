/* backoff_draw with the first delays worked out beforehand. It gives the same delays, and takes
 * the same random numbers. */
#pragma once

#include "sampler.h"

enum { TABULATED_FAILURES = 64 };

struct tabulated_delay {
    ticks_t longest; /* with the cost of a sleep; UNSET if backoff_draw must be asked */
    double jitter;   /* the most that is taken off at random; negative if nothing is drawn */
};

struct backoff_table {
    struct backoff backoff;
    /* By failures in a row. The last stands for that many or more. */
    struct tabulated_delay delays[TABULATED_FAILURES + 1];
};

void backoff_table_fill(struct backoff_table *table, const struct backoff *backoff);

ALWAYS_INLINE ticks_t backoff_table_draw(const struct backoff_table *table, int64_t failures,
                                         struct stream *stream) {
    const struct tabulated_delay *it = &table->delays[smaller(failures, TABULATED_FAILURES)];
    if (__builtin_expect(it->longest == UNSET, false))
        return backoff_draw(&table->backoff, failures, stream);
    if (it->jitter < 0)
        return it->longest;
    // NOLINTNEXTLINE(bugprone-incorrect-roundings): never negative
    return it->longest - (ticks_t)(it->jitter * stream_uniform(stream) + 0.5);
}
