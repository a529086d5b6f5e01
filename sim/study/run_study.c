#include "run_study.h"

#include "cures.h"

#include "analysis/theory.h"
#include "analysis/ties.h"

static bool find_start_gain(struct run_study *study, struct monitor monitor, struct error *error) {
    const struct outcome *outcome = &study->outcome;
    if (outcome->cycle.kind == CYCLE_NONE || rests_on_tie(&outcome->ties) ||
        !(outcome->summary.failures_per_success > 0))
        return true;
    struct theory theory = theory_of(&outcome->scenario);
    double better = cyclic_throughput(theory.ideal, theory.range.fewest) *
                    (double)outcome->scenario.ticks_per_unit;
    study->start_is_best = theory_is_exact(&outcome->scenario) && retry_ratio_r(theory.z) > 0;
    if (!study->start_is_best) {
        struct scenario spread = outcome->scenario;
        struct figures figures;
        spread.start = (struct start){.kind = START_SPREAD};
        spread.stop.at = spread.warmup = extent_unset();
        if (!simulate_figures(&spread, monitor, &figures, error))
            return false;
        better = figures.summary.throughput;
    }
    study->start_gain = better / outcome->summary.throughput;
    return true;
}

bool run_study_trusts_scaling(const struct run_study *study) {
    return !study->outcome.length.is_too_short && study->outcome.length.drift == 0 &&
           !range_effect_is_disputed(study->fit.threads);
}

/* Only code is slow enough for this to be worth using again. */
static struct scaling_point own_point(const struct run_study *study) {
    const struct summary *summary = &study->outcome.summary;
    if (study->scenario->detail != DETAIL_CODE || !(summary->ci_low > 0))
        return (struct scaling_point){0};
    return (struct scaling_point){.threads = study->scenario->threads,
                                  .throughput = summary->throughput,
                                  .low = summary->ci_low,
                                  .high = summary->ci_high,
                                  .failures_per_success = summary->failures_per_success,
                                  .likely = summary->likely};
}

bool run_study_find(struct run_study_plan plan, struct parallelism parallelism,
                    struct run_study *study, struct error *error) {
    *study = (struct run_study){.document = plan.document, .scenario = plan.scenario};
    struct simulation how = {plan.engine, parallelism.monitor, .detailed = true};
    struct range_survey_plan fit = {plan.document, plan.scenario, &study->outcome.summary,
                                    plan.varies_threads};
    if (!simulate_checking_ties(plan.scenario, how, &study->outcome, error) ||
        !cures_try_on_outcome(&study->outcome, parallelism, error) ||
        !range_survey_run(fit, parallelism, &study->fit, error) ||
        !find_start_gain(study, how.monitor, error))
        return false;
    struct scaling_plan scaling = {plan.document, plan.effort, own_point(study)};
    prediction_range_widen_likely(&study->fit.results, &study->outcome.summary.likely);
    /* A thorough search is also drawn, whether or not its trend is believed. */
    bool is_wanted = plan.effort == SCALING_THOROUGH || run_study_trusts_scaling(study);
    return !plan.varies_threads || !is_wanted ||
           scaling_find(scaling, parallelism, &study->scaling, error);
}

void run_study_free(struct run_study *study) {
    outcome_free(&study->outcome);
}
