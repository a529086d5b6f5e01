/* The loss has steps and several valleys, since operations come whole and cycles change kind. So
 * seeded darts find the promising places, and GSL's Nelder-Mead simplex goes down from each. */
#include "descent.h"

#include "sampling/stream.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_multimin.h>
#include <math.h>
#include <stdlib.h>

enum { DARTS_PER_KNOB = 24, VALLEYS = 4, FINALISTS = 2, STEPS_PER_KNOB = 20 };

struct search {
    const struct knobs *knobs;
    struct misfit misfit;
    enum knob free[KNOBS];
    size_t free_count;
    struct descent *points;
    double step; /* of the first simplex, in widths */
};

struct walker {
    const struct search *search;
    struct descent at;
    struct monitor monitor;
    struct error *error;
    bool failed;
};

static double loss_at(const gsl_vector *moved, void *context) {
    struct walker *walker = context;
    const struct search *search = walker->search;
    struct misfit misfit = search->misfit;
    double *x = walker->at.x, *residuals = NEW(double, RESIDUALS_PER_ROW *misfit.count), loss = 0;
    for (size_t i = 0; i < search->free_count; i++) {
        enum knob knob = search->free[i];
        x[knob] = moved ? gsl_vector_get(moved, i) : x[knob];
        loss += pow((x[knob] - search->knobs->centre[knob]) / search->knobs->width[knob], 2) / 2;
    }
    misfit.monitor = walker->monitor;
    walker->failed =
        walker->failed ||
        !misfit_residuals(misfit, knobs_latencies(search->knobs, x, walker->at.exclusive_read),
                          residuals, NULL, walker->error);
    loss += misfit_loss(residuals, RESIDUALS_PER_ROW * misfit.count);
    free(residuals);
    return loss;
}

/* The first two land on the centre. */
static bool throw_dart(void *context, int64_t index, struct monitor monitor, struct error *error) {
    const struct search *search = context;
    const struct knobs *knobs = search->knobs;
    struct stream stream = stream_of(1, STREAM_CASES, (int)index);
    struct walker walker = {search, .monitor = monitor, .error = error};
    walker.at.exclusive_read =
        knobs->known.exclusive_read == UNSET ? index % 2 : knobs->known.exclusive_read;
    for (int knob = 0; knob < KNOBS; knob++)
        walker.at.x[knob] =
            knobs->centre[knob] + (index > 1) * knobs->width[knob] *
                                      gsl_cdf_ugaussian_Pinv(0.05 + 0.9 * stream_uniform(&stream));
    walker.at.loss = loss_at(NULL, &walker);
    search->points[index] = walker.at;
    return !walker.failed;
}

static bool go_down(void *context, int64_t index, struct monitor monitor, struct error *error) {
    const struct search *search = context;
    size_t count = search->free_count;
    struct walker walker = {search, search->points[index], monitor, error, false};
    double start[KNOBS], steps[KNOBS];
    for (size_t i = 0; i < count; i++) {
        start[i] = walker.at.x[search->free[i]];
        steps[i] = search->step * search->knobs->width[search->free[i]];
    }
    gsl_vector_view start_view = gsl_vector_view_array(start, count),
                    step_view = gsl_vector_view_array(steps, count);
    gsl_multimin_function function = {loss_at, count, &walker};
    gsl_multimin_fminimizer *simplex =
        gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, count);
    if (!simplex)
        return FAILED(error, "not enough memory for the minimiser");
    int status =
        gsl_multimin_fminimizer_set(simplex, &function, &start_view.vector, &step_view.vector);
    bool started = status == GSL_SUCCESS;
    for (size_t step = 0; step < STEPS_PER_KNOB * count && status == GSL_SUCCESS &&
                          !walker.failed && simplex->size > 0.002;
         step++)
        status = gsl_multimin_fminimizer_iterate(simplex);
    if (started) {
        walker.at.loss = loss_at(simplex->x, &walker);
        search->points[index] = walker.at;
    }
    gsl_multimin_fminimizer_free(simplex);
    return !walker.failed;
}

/* Stable, so that the order does not depend on the C library. */
static void sort_by_loss(struct descent *points, int count) {
    for (int i = 1; i < count; i++) {
        struct descent moving = points[i];
        int at = i;
        for (; at > 0 && moving.loss < points[at - 1].loss; at--)
            points[at] = points[at - 1];
        points[at] = moving;
    }
}

static bool run_stage(struct search *search, struct crew crew, struct tasks tasks,
                      struct error *error) {
    tasks.context = search;
    bool ok = parallel_run(crew_nested(crew), tasks, error);
    sort_by_loss(search->points, (int)tasks.count);
    return ok;
}

bool descend(const struct knobs *knobs, struct misfit misfit, struct crew crew,
             struct descent *best, struct error *error) {
    struct descent points[DARTS_PER_KNOB * KNOBS] = {0};
    struct search search = {knobs, misfit, .points = points, .step = 0.5};
    for (enum knob knob = 0; knob < KNOBS; knob++)
        if (knobs->width[knob] > 0)
            search.free[search.free_count++] = knob;
    bool ok =
        run_stage(&search, crew,
                  (struct tasks){DARTS_PER_KNOB * (int64_t)search.free_count, .run = throw_dart},
                  error) &&
        run_stage(&search, crew, (struct tasks){VALLEYS, .run = go_down}, error);
    search.step = 0.15;
    search.misfit.effort *= 2;
    ok = ok && run_stage(&search, crew, (struct tasks){FINALISTS, .run = go_down}, error);
    *best = points[0];
    return ok;
}
