#include "fit.h"

#include "minimise.h"

#include <gsl/gsl_linalg.h>
#include <math.h>
#include <stdlib.h>

enum {
    FOLDS = 3,
    MOST_CODE_ROWS = 12,
    EVALUATION_EFFORT = 16,
    MOST_RESIDUALS = RESIDUALS_PER_ROW * MOST_FITTED_ROWS
};

struct subset {
    const struct observation *rows[MOST_FITTED_ROWS];
    int count;
};

static struct fit_problem problem_of(const struct subset *subset, int effort,
                                     struct parallelism parallelism) {
    return (struct fit_problem){subset->rows, subset->count, effort, parallelism.monitor,
                                parallelism.jobs};
}

/* Writes each row's error to `errors`. */
static bool errors_on(const struct subset *subset, struct latencies latencies,
                      struct parallelism parallelism, double *errors, struct error *error) {
    double residuals[MOST_RESIDUALS];
    if (!residuals_of(problem_of(subset, EVALUATION_EFFORT, parallelism), latencies, residuals,
                      errors, error))
        return false;
    for (int i = 0; i < subset->count; i++)
        errors[i] = relative_error(errors[i], subset->rows[i]->throughput);
    return true;
}

/* The first guesses take an operation for one access, and one of code makes several. So each guess
 * is halved again and again, and the value that best explains the rows is kept. */
static bool centre_on_code(struct parameter_space *space, struct fit_problem problem,
                           struct error *error) {
    enum { MOST_HALVINGS = 8 };
    static const enum fit_parameter GUESSED[] = {PARAMETER_HIT_CAS, PARAMETER_RC};
    if (!fit_problem_is_code(problem))
        return true;
    for (int i = 0; i < COUNT_OF(GUESSED); i++) {
        double *centre = &space->centre[GUESSED[i]], best = *centre, least = INFINITY;
        for (int halvings = 0; halvings <= MOST_HALVINGS && space->width[GUESSED[i]] > 0;
             halvings++) {
            double residuals[MOST_RESIDUALS];
            if (!residuals_of(problem, latencies_at(space, space->centre, true), residuals, NULL,
                              error))
                return false;
            double loss = residuals_loss(residuals, RESIDUALS_PER_ROW * problem.count);
            best = loss < least ? *centre : best;
            least = fmin(least, loss);
            *centre -= log(2);
        }
        *centre = best;
    }
    return true;
}

/* Each fold is predicted by a fresh fit to the rows of the other folds. */
static bool cross_validate(const struct subset *all, struct latencies known,
                           struct parallelism parallelism, struct errors *result,
                           struct error *error) {
    double errors[MOST_FITTED_ROWS];
    int evaluated = 0;
    for (int fold = 0; fold < FOLDS && fold < all->count; fold++) {
        struct subset training = {0}, held_out = {0};
        for (int i = 0; i < all->count; i++) {
            struct subset *side = i % FOLDS == fold ? &held_out : &training;
            side->rows[side->count++] = all->rows[i];
        }
        struct parameter_space space = parameter_space_for(known, training.rows, training.count);
        struct search_point best;
        if (!monitor_continue(parallelism.monitor, (fold + 1.0) / (FOLDS + 1), error) ||
            !centre_on_code(&space, problem_of(&training, 1, parallelism), error) ||
            !minimise_residuals(&space, problem_of(&training, 1, parallelism), parallelism, &best,
                                error) ||
            !errors_on(&held_out, latencies_at(&space, best.x, best.exclusive_read), parallelism,
                       errors + evaluated, error))
            return false;
        evaluated += held_out.count;
    }
    *result = errors_of(errors, evaluated);
    return true;
}

/* Marks the parameters that the data does not determine. Their covariance is the inverse of J'J,
 * where J holds the residuals' slopes. This finds a parameter whose effect others can undo, as well
 * as one that has no effect. */
static bool find_loose(const struct subset *subset, const struct parameter_space *space,
                       struct search_point best, struct parallelism parallelism, bool *loose,
                       struct error *error) {
    static const double STEP = 0.2, UNBOUNDED = 10;
    double slopes[FIT_PARAMETERS][MOST_RESIDUALS] = {0}, other[MOST_RESIDUALS],
           normal[FIT_PARAMETERS][FIT_PARAMETERS] = {0};
    struct fit_problem problem = problem_of(subset, EVALUATION_EFFORT, parallelism);
    int count = RESIDUALS_PER_ROW * subset->count;
    for (int parameter = 0; parameter < FIT_PARAMETERS; parameter++) {
        struct search_point above = best, below = best;
        above.x[parameter] += STEP;
        below.x[parameter] -= STEP;
        if (space->width[parameter] == 0)
            continue;
        if (!residuals_of(problem, latencies_at(space, above.x, best.exclusive_read),
                          slopes[parameter], NULL, error) ||
            !residuals_of(problem, latencies_at(space, below.x, best.exclusive_read), other, NULL,
                          error))
            return false;
        for (int i = 0; i < count; i++)
            slopes[parameter][i] = (slopes[parameter][i] - other[i]) / (2 * STEP);
    }
    for (int a = 0; a < FIT_PARAMETERS; a++) {
        normal[a][a] = 1 / (UNBOUNDED * UNBOUNDED);
        for (int b = 0; b < FIT_PARAMETERS; b++)
            for (int i = 0; i < count; i++)
                normal[a][b] += slopes[a][i] * slopes[b][i];
    }
    gsl_matrix_view view = gsl_matrix_view_array(normal[0], FIT_PARAMETERS, FIT_PARAMETERS);
    bool inverted = gsl_linalg_cholesky_decomp1(&view.matrix) == GSL_SUCCESS &&
                    gsl_linalg_cholesky_invert(&view.matrix) == GSL_SUCCESS;
    for (int parameter = 0; parameter < FIT_PARAMETERS; parameter++)
        loose[parameter] = space->width[parameter] > 0
                               ? !inverted || sqrt(normal[parameter][parameter]) > log(1.5)
                               : space->known.memory == MEMORY_COHERENT &&
                                     space->most_threads == 1 && parameter < PARAMETER_CROWDING;
    return true;
}

static struct subset rows_to_fit(const struct observations *observations) {
    bool is_code = observations->count > 0 && observations->items->scenario.detail == DETAIL_CODE;
    struct subset all = {
        .count = (int)smaller(observations->count, is_code ? MOST_CODE_ROWS : MOST_FITTED_ROWS)};
    for (int i = 0; i < all.count; i++)
        all.rows[i] = &observations->items[i * observations->count / all.count];
    return all;
}

static bool fit_within(const struct parameter_space *space, const struct subset *all,
                       struct parallelism parallelism, struct search_point *best, struct fit *fit,
                       struct error *error) {
    double errors[MOST_FITTED_ROWS];
    if (!minimise_residuals(space, problem_of(all, 1, parallelism), parallelism, best, error))
        return false;
    *fit = (struct fit){latencies_at(space, best->x, best->exclusive_read),
                        .left_out = errors_of(NULL, 0), .most_threads = space->most_threads};
    if (!errors_on(all, fit->latencies, parallelism, errors, error))
        return false;
    fit->fitted = errors_of(errors, all->count);
    return true;
}

bool fit_machine(const struct observations *observations, struct latencies known, bool validate,
                 struct parallelism parallelism, struct fit *fit, struct error *error) {
    struct subset all = rows_to_fit(observations);
    struct parameter_space space = parameter_space_for(known, all.rows, all.count);
    struct search_point best;
    if (!centre_on_code(&space, problem_of(&all, 1, parallelism), error) ||
        !fit_within(&space, &all, parallelism, &best, fit, error))
        return false;
    return !validate ||
           (find_loose(&all, &space, best, parallelism, fit->loose, error) &&
            (all.count < 2 || cross_validate(&all, known, parallelism, &fit->left_out, error)));
}

bool fit_machine_in_stages(const struct observations *observations, struct latencies known,
                           struct parallelism parallelism, struct fit *fit, struct error *error) {
    static const enum fit_parameter SETTLED[] = {PARAMETER_HIT_CAS, PARAMETER_HIT_READ,
                                                 PARAMETER_NOISE, PARAMETER_HOLD_NOISE};
    struct subset all = rows_to_fit(observations), few = {0};
    for (int i = 0; i < all.count; i++)
        if (all.rows[i]->scenario.threads <= 2)
            few.rows[few.count++] = all.rows[i];
    if (few.count == 0 || few.count == all.count)
        return fit_machine(observations, known, false, parallelism, fit, error);
    struct parameter_space first = parameter_space_for(known, few.rows, few.count),
                           second = parameter_space_for(known, all.rows, all.count);
    struct search_point best;
    if (!minimise_residuals(&first, problem_of(&few, 1, parallelism), parallelism, &best, error))
        return false;
    for (int parameter = 0; parameter < FIT_PARAMETERS; parameter++)
        if (first.width[parameter] > 0)
            second.centre[parameter] = best.x[parameter];
    for (int i = 0; i < COUNT_OF(SETTLED); i++)
        second.width[SETTLED[i]] = 0;
    return fit_within(&second, &all, parallelism, &best, fit, error);
}

void fit_keep_code_keys(cJSON *machine, const struct document *document) {
    static const char *const KEYS[] = {"costs", "slowdowns"};
    for (int i = 0; i < COUNT_OF(KEYS); i++) {
        const cJSON *value = json_member(json_member(document->root, "machine"), KEYS[i]);
        if (value)
            json_put(machine, KEYS[i], cJSON_Duplicate(value, true));
    }
}

void fit_prepare(struct document *document, enum unit unit) {
    const cJSON *ghz = json_member(json_member(document->root, "machine"), "ghz");
    cJSON *machine = cJSON_CreateObject();
    cJSON_AddStringToObject(machine, "memory", MEMORY_NAMES[MEMORY_COHERENT]);
    json_put(machine, "cc", json_count(1));
    cJSON_AddStringToObject(machine, "unit", UNIT_NAMES[unit]);
    if (ghz)
        json_put(machine, "ghz", cJSON_Duplicate(ghz, true));
    if (unit == document_unit(document))
        fit_keep_code_keys(machine, document);
    json_put(document->root, "machine", machine);
}
