/* Fast draws of work, in ticks. A sampler is read-only once built, so threads may share it. */
#pragma once

#include "stream.h"

#include "scenario/scenario.h"

#include <gsl/gsl_randist.h>

/* A continuous distribution is inverted by interpolating a table of its quantiles. The outer
 * cells, where a straight line would be wrong, are inverted exactly. That leaves the mean of an
 * exponential 5 parts in a million high. */
enum {
    QUANTILE_BITS = 11,
    QUANTILE_CELLS = 1 << QUANTILE_BITS,
    EXACT_CELLS = 8,
    FRACTION_BITS = 8
};

struct sampler {
    ticks_t constant; /* if `random` is false */
    bool random;
    uint64_t *quantiles; /* continuous: the cells' edges in fixed point, plus 1/2 for rounding */
    gsl_ran_discrete_t *choices; /* discrete: picks one of `values` */
    ticks_t *values;
    struct work work;
    int64_t ticks_per_unit;
};

struct sampler sampler_of(const struct work *work, int64_t ticks_per_unit);
void sampler_free(struct sampler *sampler);

ticks_t sampler_draw_slowly(const struct sampler *sampler, uint64_t bits) __attribute__((pure));

static inline ticks_t sampler_draw(const struct sampler *sampler, struct stream *stream) {
    if (!sampler->random)
        return sampler->constant;
    uint64_t bits = stream_next(stream), cell = bits >> (64 - QUANTILE_BITS);
    if (!sampler->quantiles || cell - EXACT_CELLS >= QUANTILE_CELLS - 2 * EXACT_CELLS)
        return sampler_draw_slowly(sampler, bits);
    const uint64_t *edge = sampler->quantiles + cell;
    return (ticks_t)((edge[0] + share_of(edge[1] - edge[0], bits << QUANTILE_BITS)) >>
                     FRACTION_BITS);
}

/* The delay after that many consecutive failures, with its jitter. */
ticks_t backoff_draw(const struct backoff *backoff, int64_t failures, struct stream *stream);
