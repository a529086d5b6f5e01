#include "fit.h"

#include "fit/search/priors.h"
#include "fit/search/unit_check.h"

#include <math.h>

enum { MOST_CODE_ROWS = 12, EVALUATION_EFFORT = 16 };

struct subset {
    const struct observation *rows[MOST_FITTED_ROWS];
    int count;
};

static struct fit_problem problem_of(const struct subset *subset, int effort,
                                     struct parallelism parallelism) {
    return (struct fit_problem){subset->rows, subset->count, effort, parallelism.monitor,
                                .jobs = parallelism.jobs};
}

static struct subset rows_to_fit(const struct observations *observations) {
    int most = observations_have_code(observations)
                   ? MOST_CODE_ROWS * observations_structures(observations)
                   : MOST_FITTED_ROWS;
    struct subset all = {.count =
                             (int)smaller(observations->count, smaller(most, MOST_FITTED_ROWS))};
    for (int i = 0; i < all.count; i++)
        all.rows[i] = &observations->items[i * observations->count / all.count];
    return all;
}

static bool measure_errors(const struct subset *all, struct parallelism parallelism,
                           struct fit *fit, struct error *error) {
    struct rates rates[MOST_FITTED_ROWS];
    double errors[MOST_FITTED_ROWS];
    if (!predict_rows(problem_of(all, EVALUATION_EFFORT, parallelism), fit->latencies, rates,
                      error))
        return false;
    for (int i = 0; i < all->count; i++)
        errors[i] = relative_error(rates[i].throughput, all->rows[i]->throughput);
    fit->fitted = errors_of(errors, all->count);
    return true;
}

static bool fit_one_hold(const struct observations *observations, struct latencies known,
                         bool differ_in_threads, struct parallelism parallelism, struct fit *fit,
                         struct error *error) {
    struct subset all = rows_to_fit(observations);
    struct fit_problem problem = problem_of(&all, 1, parallelism);
    struct machine_sample sample;
    *fit = (struct fit){.left_out = errors_of(NULL, 0)};
    if (differ_in_threads)
        fit->law = law_fit_of(problem);
    if (!check_rows_possible(problem, error) ||
        !sample_machines(prior_space(known, all.rows, all.count), problem, 1, &sample, error) ||
        !monitor_continue(parallelism.monitor, 0.55, error) ||
        !select_machines(&sample, problem, fit->law.fitted.count ? &fit->law.law : NULL,
                         &fit->selection, error))
        return false;
    struct search_point centre = fit->selection.centre;
    fit->latencies = latencies_at(&sample.space, centre.x, centre.exclusive_read);
    fit->most_threads = sample.space.most_threads;
    return check_machine_possible(problem, fit->latencies, error) &&
           measure_errors(&all, parallelism, fit, error) &&
           find_loose(problem, &sample.space, centre, fit->loose, error);
}

static double typical_error(const struct fit *fit) {
    return fit->fitted.median + fit->fitted.p90;
}

/* Only rows that differ in their work can show who gets the hold. The estimate's rule stays unless
 * the other halves the error. */
bool fit_machine(const struct observations *observations, struct latencies known,
                 bool differ_in_threads, struct parallelism parallelism, struct fit *fit,
                 struct error *error) {
    static const double CLOSE_ENOUGH = 0.03;
    if (!fit_one_hold(observations, known, differ_in_threads, parallelism, fit, error))
        return false;
    if (!differ_in_threads && !observations_have_code(observations) &&
        observations->items[0].scenario.machine.coherence.hold_gap > 0 &&
        typical_error(fit) >= CLOSE_ENOUGH) {
        struct fit without_gap;
        known.drops_hold_gap = true;
        if (!fit_one_hold(observations, known, false, parallelism, &without_gap, error))
            return false;
        known.drops_hold_gap = 2 * typical_error(&without_gap) < typical_error(fit);
        *fit = known.drops_hold_gap ? without_gap : *fit;
    }
    struct subset all = rows_to_fit(observations);
    return all.count < 2 ||
           cross_validate(problem_of(&all, 1, parallelism), known, &fit->left_out, error);
}

/* The sampled machine that is likeliest under the prior, refined with longer runs. Those of many
 * threads are noisier, and are made longer still. */
static bool find_likeliest(struct parameter_space space, struct fit_problem problem,
                           struct search_point *best, struct error *error) {
    static const double SAMPLE_SHARE = 0.25;
    enum { REFINING_EFFORT = 3, CROWD_REFINING_EFFORT = 10, REFINING_STEPS = 12 };
    struct machine_sample sample;
    if (!sample_machines(space, problem, SAMPLE_SHARE, &sample, error))
        return false;
    for (int i = 0; i < sample.count; i++) {
        struct search_point point = sample.points[i];
        point.loss += prior_loss(&space, point.x, space.centre);
        *best = i == 0 || point.loss < best->loss ? point : *best;
    }
    problem.effort *= space.most_threads > 2 ? CROWD_REFINING_EFFORT : REFINING_EFFORT;
    return descend((struct descent){&space, problem, space.centre, REFINING_STEPS}, best, error);
}

static struct parameter_space measured_space(struct latencies known, const struct subset *subset) {
    struct parameter_space space = prior_space(known, subset->rows, subset->count);
    drop_unmeasured_crowding(&space, subset->rows, subset->count);
    /* Work can overlap the end of an atomic, so a fit would make it faster than it can repeat. */
    if (!isnan(known.hit_cas))
        space.width[PARAMETER_HIT_CAS] = 0;
    return space;
}

static bool fit_in_stages(const struct observations *observations, struct latencies known,
                          struct parallelism parallelism, struct fit *fit, struct error *error) {
    static const enum fit_parameter SETTLED[] = {PARAMETER_HIT_CAS, PARAMETER_HIT_READ,
                                                 PARAMETER_NOISE, PARAMETER_HOLD_NOISE};
    struct subset all = rows_to_fit(observations), few = {0};
    for (int i = 0; i < all.count; i++)
        if (all.rows[i]->scenario.threads <= 2)
            few.rows[few.count++] = all.rows[i];
    struct parameter_space space = measured_space(known, &all);
    struct search_point best;
    if (few.count > 0 && few.count < all.count) {
        struct parameter_space first = measured_space(known, &few);
        if (!find_likeliest(first, problem_of(&few, 1, parallelism), &best, error))
            return false;
        for (int parameter = 0; parameter < FIT_PARAMETERS; parameter++)
            if (first.width[parameter] > 0)
                space.centre[parameter] = best.x[parameter];
        for (int i = 0; i < COUNT_OF(SETTLED); i++)
            space.width[SETTLED[i]] = 0;
    }
    if (!find_likeliest(space, problem_of(&all, 1, parallelism), &best, error))
        return false;
    *fit = (struct fit){latencies_at(&space, best.x, best.exclusive_read),
                        .left_out = errors_of(NULL, 0), .most_threads = space.most_threads};
    return measure_errors(&all, parallelism, fit, error);
}

static bool try_other_rule(const struct observations *observations, struct latencies known,
                           struct parallelism parallelism, struct fit *fit, struct error *error) {
    struct fit other;
    if (!fit_in_stages(observations, known, parallelism, &other, error))
        return false;
    *fit = typical_error(&other) < typical_error(fit) ? other : *fit;
    return true;
}

bool fit_probes(const struct observations *observations, struct latencies known,
                struct parallelism parallelism, struct fit *fit, struct error *error) {
    struct latencies other = known;
    other.drops_hold_gap = true;
    if (!fit_in_stages(observations, known, parallelism, fit, error) ||
        !try_other_rule(observations, other, parallelism, fit, error))
        return false;
    other.drops_hold_gap = fit->latencies.drops_hold_gap;
    other.drops_sibling_sharing = true;
    return !observations_have_siblings(observations) ||
           try_other_rule(observations, other, parallelism, fit, error);
}

static void keep_code_keys(cJSON *machine, const struct document *document) {
    static const char *const KEYS[] = {"family", "cpus", "costs", "slowdowns", "far_atomic"};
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
    json_put(machine, "rc", json_count(0));
    json_put(machine, "cc", json_count(1));
    cJSON_AddStringToObject(machine, "unit", UNIT_NAMES[unit]);
    if (ghz)
        json_put(machine, "ghz", cJSON_Duplicate(ghz, true));
    if (unit == document_unit(document))
        keep_code_keys(machine, document);
    json_put(document->root, "machine", machine);
}
