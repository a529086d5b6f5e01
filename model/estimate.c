#include "estimate.h"

#include "cyclic.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_roots.h>

static const double TOLERANCE = 1e-14;
enum { MOST_STEPS = 1000000, MOST_BRENT_STEPS = 200 };

/* The one read waits as long as one CAS does, and that wait moves to the parallel section. */
static struct ideal_loop expanded(struct model_loop loop, double e) {
    return (struct ideal_loop){
        .threads = loop.threads, .pw = loop.pw + e / loop.retry.cas, .rlw = loop.retry.rlw + e};
}

double estimate_throughput(struct model_loop loop, double e, int f) {
    return cyclic_throughput(expanded(loop, e), f);
}

struct estimate estimate_given(struct model_loop loop, enum estimate_side side, double x) {
    double onset = side == ESTIMATE_LOW ? 0.5 : 1;
    double e = loop.threads > 1 ? expansion_of(loop.retry, x - onset) : 0;
    struct ideal_loop ideal = expanded(loop, e);
    struct failure_range range =
        cyclic_failure_range(loop.threads, retry_ratio_of(ideal.pw, ideal.rlw));
    int f = side == ESTIMATE_LOW ? range.most : range.fewest;
    return (struct estimate){.throughput = cyclic_throughput(ideal, f),
                             .f = f,
                             .expansion = e,
                             .threads_in_loop = cyclic_threads_in_loop(ideal, f)};
}

/* Where h never falls, iterating from 0 climbs to its smallest fixed point (Knaster-Tarski). */
static struct estimate by_iteration(struct model_loop loop, enum estimate_side side) {
    double x = 0;
    for (int step = 0;; step++) {
        struct estimate estimate = estimate_given(loop, side, x);
        if (estimate.threads_in_loop <= x * (1 + TOLERANCE) || step == MOST_STEPS)
            return estimate;
        x = estimate.threads_in_loop;
    }
}

struct problem {
    struct model_loop loop;
    enum estimate_side side;
};

static double surplus_threads(double x, void *parameters) {
    const struct problem *problem = parameters;
    return estimate_given(problem->loop, problem->side, x).threads_in_loop - x;
}

/* With pw < rlw, z stays below 1 and so f stays P - 1. Then h is continuous and falls, and the
 * fixed point is unique: the paper's doubt about this case does not arise. */
static struct estimate by_bracketing(struct model_loop loop, enum estimate_side side) {
    gsl_function function = {surplus_threads, &(struct problem){loop, side}};
    gsl_root_fsolver *solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);
    double x = loop.threads;
    bool going = solver && gsl_root_fsolver_set(solver, &function, 0, x) == GSL_SUCCESS;
    for (int step = 0; going && step < MOST_BRENT_STEPS; step++) {
        going =
            gsl_root_fsolver_iterate(solver) == GSL_SUCCESS &&
            gsl_root_test_interval(gsl_root_fsolver_x_lower(solver),
                                   gsl_root_fsolver_x_upper(solver), 0, TOLERANCE) == GSL_CONTINUE;
        x = gsl_root_fsolver_root(solver);
    }
    gsl_root_fsolver_free(solver);
    return estimate_given(loop, side, x);
}

struct estimate estimate_of(struct model_loop loop, enum estimate_side side) {
    bool rising = loop.pw * loop.retry.cas >= loop.retry.rlw || loop.retry.cc == 0;
    return rising ? by_iteration(loop, side) : by_bracketing(loop, side);
}

struct prediction prediction_of(struct model_loop loop) {
    struct prediction prediction = {.low = estimate_of(loop, ESTIMATE_LOW),
                                    .high = estimate_of(loop, ESTIMATE_HIGH)};
    prediction.average = (prediction.low.throughput + prediction.high.throughput) / 2;
    return prediction;
}
