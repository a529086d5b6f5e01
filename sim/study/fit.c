#include "fit.h"

#include "descent.h"

#include <gsl/gsl_linalg.h>
#include <math.h>
#include <stdlib.h>

enum { FOLDS = 3, JUDGING_EFFORT = 16, MOST_RESIDUALS = RESIDUALS_PER_ROW * MOST_FITTED_ROWS };

struct subset {
    const struct observation *rows[MOST_FITTED_ROWS];
    int count;
};

static struct misfit misfit_of(const struct subset *subset, int effort, struct crew crew) {
    return (struct misfit){subset->rows, subset->count, effort, crew.monitor};
}

/* Writes each row's error to `errors`. */
static bool judge(const struct subset *subset, struct latencies latencies, struct crew crew,
                  double *errors, struct error *error) {
    double residuals[MOST_RESIDUALS];
    if (!misfit_residuals(misfit_of(subset, JUDGING_EFFORT, crew), latencies, residuals, errors,
                          error))
        return false;
    for (int i = 0; i < subset->count; i++)
        errors[i] = relative_error(errors[i], subset->rows[i]->throughput);
    return true;
}

/* Each fold is a whole fit of its own, which sees nothing of the others. */
static bool cross_validate(const struct subset *all, struct latencies known, struct crew crew,
                           struct errors *result, struct error *error) {
    double errors[MOST_FITTED_ROWS];
    int judged = 0;
    for (int fold = 0; fold < FOLDS && fold < all->count; fold++) {
        struct subset seen = {0}, unseen = {0};
        for (int i = 0; i < all->count; i++) {
            struct subset *side = i % FOLDS == fold ? &unseen : &seen;
            side->rows[side->count++] = all->rows[i];
        }
        struct knobs knobs = knobs_for(known, seen.rows, seen.count);
        struct descent best;
        if (!monitor_continue(crew.monitor, (fold + 1.0) / (FOLDS + 1), error) ||
            !descend(&knobs, misfit_of(&seen, 1, crew), crew, &best, error) ||
            !judge(&unseen, knobs_latencies(&knobs, best.x, best.exclusive_read), crew,
                   errors + judged, error))
            return false;
        judged += unseen.count;
    }
    *result = errors_of(errors, judged);
    return true;
}

/* The knobs' covariance is the inverse of J'J, with J the residuals' slopes. It therefore finds a
 * knob whose effect others can undo, as well as one that has none. */
static bool find_loose(const struct subset *subset, const struct knobs *knobs, struct descent best,
                       struct crew crew, bool *loose, struct error *error) {
    static const double STEP = 0.2, UNBOUNDED = 10;
    double slopes[KNOBS][MOST_RESIDUALS] = {0}, other[MOST_RESIDUALS], normal[KNOBS][KNOBS] = {0};
    struct misfit misfit = misfit_of(subset, JUDGING_EFFORT, crew);
    int count = RESIDUALS_PER_ROW * subset->count;
    for (int knob = 0; knob < KNOBS; knob++) {
        struct descent above = best, below = best;
        above.x[knob] += STEP;
        below.x[knob] -= STEP;
        if (knobs->width[knob] == 0)
            continue;
        if (!misfit_residuals(misfit, knobs_latencies(knobs, above.x, best.exclusive_read),
                              slopes[knob], NULL, error) ||
            !misfit_residuals(misfit, knobs_latencies(knobs, below.x, best.exclusive_read), other,
                              NULL, error))
            return false;
        for (int i = 0; i < count; i++)
            slopes[knob][i] = (slopes[knob][i] - other[i]) / (2 * STEP);
    }
    for (int a = 0; a < KNOBS; a++) {
        normal[a][a] = 1 / (UNBOUNDED * UNBOUNDED);
        for (int b = 0; b < KNOBS; b++)
            for (int i = 0; i < count; i++)
                normal[a][b] += slopes[a][i] * slopes[b][i];
    }
    gsl_matrix_view view = gsl_matrix_view_array(normal[0], KNOBS, KNOBS);
    bool inverted = gsl_linalg_cholesky_decomp1(&view.matrix) == GSL_SUCCESS &&
                    gsl_linalg_cholesky_invert(&view.matrix) == GSL_SUCCESS;
    for (int knob = 0; knob < KNOBS; knob++)
        loose[knob] = knobs->width[knob] > 0 ? !inverted || sqrt(normal[knob][knob]) > log(1.5)
                                             : knobs->known.memory == MEMORY_COHERENT &&
                                                   knobs->most_threads == 1 && knob < KNOB_CROWDING;
    return true;
}

bool fit_machine(const struct observations *observations, struct latencies known, bool validate,
                 struct crew crew, struct fit *fit, struct error *error) {
    struct subset all = {.count = (int)smaller(observations->count, MOST_FITTED_ROWS)};
    for (int i = 0; i < all.count; i++)
        all.rows[i] = &observations->items[i * observations->count / all.count];
    struct knobs knobs = knobs_for(known, all.rows, all.count);
    struct descent best;
    double errors[MOST_FITTED_ROWS];
    if (!descend(&knobs, misfit_of(&all, 1, crew), crew, &best, error))
        return false;
    *fit = (struct fit){knobs_latencies(&knobs, best.x, best.exclusive_read),
                        .left_out = errors_of(NULL, 0), .most_threads = knobs.most_threads};
    if (!judge(&all, fit->latencies, crew, errors, error))
        return false;
    fit->fitted = errors_of(errors, all.count);
    return !validate ||
           (find_loose(&all, &knobs, best, crew, fit->loose, error) &&
            (all.count < 2 || cross_validate(&all, known, crew, &fit->left_out, error)));
}

void fit_prepare(struct document *document, enum unit unit) {
    const cJSON *ghz = json_member(json_member(document->root, "machine"), "ghz");
    cJSON *machine = cJSON_CreateObject();
    cJSON_AddStringToObject(machine, "memory", MEMORY_NAMES[MEMORY_COHERENT]);
    json_put(machine, "cc", json_count(1));
    cJSON_AddStringToObject(machine, "unit", UNIT_NAMES[unit]);
    if (ghz)
        json_put(machine, "ghz", cJSON_Duplicate(ghz, true));
    json_put(document->root, "machine", machine);
}
