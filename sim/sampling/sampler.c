#include "sampler.h"

#include "scenario/work.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>

/* Above this mean a Poisson's skewness is under 0.001, and a rounded normal stands in for it. */
static const double LARGEST_TABLED_POISSON = 1e6;

static double quantile(const struct sampler *sampler, double p) {
    const struct work *work = &sampler->work;
    double mean = (double)work->mean, unit = (double)sampler->ticks_per_unit;
    switch (work->dist) {
    case DIST_EXPONENTIAL:
        return gsl_cdf_exponential_Pinv(p, mean);
    case DIST_NORMAL: {
        double kept = gsl_cdf_gaussian_P(mean, (double)work->sd);
        return fmax(0, mean + gsl_cdf_gaussian_Qinv(kept * (1 - p), (double)work->sd));
    }
    case DIST_POISSON:
        return unit * round(mean / unit + gsl_cdf_gaussian_Pinv(p, sqrt(mean / unit)));
    default: {
        double low = fmax((double)work->min, 0) * work_scale(work);
        return low + p * 2 * (work_mean(work) - low);
    }
    }
}

static void tabulate_poisson(struct sampler *sampler, double mean) {
    double reach = 9 * sqrt(mean) + 20; /* what lies beyond is rarer than 2^-53 */
    int first = (int)fmax(0, mean - reach), count = (int)(mean + reach) - first;
    double *weights = NEW(double, count);
    sampler->values = NEW(ticks_t, count);
    for (int i = 0; i < count; i++) {
        weights[i] = gsl_ran_poisson_pdf((unsigned)(first + i), mean);
        sampler->values[i] = (first + i) * sampler->ticks_per_unit;
    }
    sampler->choices = gsl_ran_discrete_preproc((size_t)count, weights);
    free(weights);
}

static void tabulate_empirical(struct sampler *sampler) {
    const struct work *work = &sampler->work;
    int count = work->values.count;
    double *weights = NEW(double, count), scale = work_scale(work);
    sampler->values = NEW(ticks_t, count);
    for (int i = 0; i < count; i++) {
        weights[i] = work->weights.count ? work->weights.items[i] : 1;
        sampler->values[i] = llround((double)work->values.items[i] * scale);
    }
    sampler->choices = gsl_ran_discrete_preproc((size_t)count, weights);
    free(weights);
}

struct sampler sampler_of(const struct work *work, int64_t ticks_per_unit) {
    struct sampler sampler = {.constant = llround(work_mean(work)),
                              .random = work_is_random(work),
                              .work = *work,
                              .ticks_per_unit = ticks_per_unit};
    double mean_in_units = (double)work->mean / (double)ticks_per_unit;
    if (!sampler.random)
        return sampler;
    if (work->dist == DIST_EMPIRICAL) {
        tabulate_empirical(&sampler);
    } else if (work->dist != DIST_POISSON) {
        sampler.quantiles = NEW(uint64_t, QUANTILE_CELLS + 1);
        for (int i = EXACT_CELLS; i <= QUANTILE_CELLS - EXACT_CELLS; i++)
            sampler.quantiles[i] = (uint64_t)ldexp(
                quantile(&sampler, (double)i / QUANTILE_CELLS) + 0.5, FRACTION_BITS);
    } else if (mean_in_units <= LARGEST_TABLED_POISSON) {
        tabulate_poisson(&sampler, mean_in_units);
    }
    return sampler;
}

void sampler_free(struct sampler *sampler) {
    free(sampler->quantiles);
    free(sampler->values);
    gsl_ran_discrete_free(sampler->choices);
}

static double stored_uniform(void *state) {
    return *(const double *)state;
}

ticks_t sampler_draw_slowly(const struct sampler *sampler, uint64_t bits) {
    double p = ((double)(bits >> 12) + 0.5) * 0x1p-52;
    if (!sampler->choices)
        return llround(quantile(sampler, p));
    /* GSL's alias method takes one uniform, which this generator hands over. */
    static const gsl_rng_type ONE_UNIFORM = {.name = "stored", .get_double = stored_uniform};
    return sampler->values[gsl_ran_discrete(&(gsl_rng){&ONE_UNIFORM, &p}, sampler->choices)];
}

ticks_t backoff_draw(const struct backoff *backoff, int64_t failures, struct stream *stream) {
    const struct backoff_stage *stage = backoff_stage_at(backoff, failures);
    if (!stage)
        return 0;
    ticks_t delay = stage_delay(stage, failures);
    if (stage->jitter > 0)
        delay -= (ticks_t)((double)delay * stage->jitter * stream_uniform(stream) + 0.5);
    return stage_wait(stage, delay);
}
