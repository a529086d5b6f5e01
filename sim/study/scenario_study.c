#include "scenario_study.h"

#include "analysis/theory.h"
#include "study/sweep/sweep_table.h"

#include <math.h>
#include <stdlib.h>

static bool find_fit_ranges(struct scenario_study *study, struct parallelism parallelism,
                            struct error *error) {
    const struct run_study *run = &study->run;
    for (int i = 0; run->scenario->machine.plausible && i < run->scaling.count; i++) {
        struct scaling_point point = run->scaling.points[i];
        struct range_results results;
        if (!prediction_range_at_threads(run->document, point.threads, point.throughput,
                                         parallelism, &results, error))
            return false;
        study->fit_ranges[i] = prediction_range_throughput(&results);
    }
    return true;
}

/* A copy whose only stop is a cap on attempts. */
static struct document capped_document(const struct document *document, int64_t attempts) {
    struct document copy = document_copy(document);
    json_put(copy.root, "stop", cJSON_CreateObject());
    json_put(json_member(copy.root, "stop"), "max_attempts", json_count(attempts));
    return copy;
}

static bool explore_starts(struct scenario_study *study, const struct document *document,
                           struct parallelism parallelism, struct error *error) {
    static const int MOST_STARTS[] = {[DETAIL_LOOPS] = 24, [DETAIL_CODE] = 4};
    const struct scenario *scenario = study->run.scenario;
    free(study->starts.groups);
    return explore(document, (int)smaller(200 / scenario->threads, MOST_STARTS[scenario->detail]),
                   parallelism, &study->starts, error);
}

/* The page only says whether a start collapses or starves a thread. For code, short runs look for
 * that, and full ones follow if they find it. */
static bool find_starts(struct scenario_study *study, struct parallelism parallelism,
                        struct error *error) {
    enum { OPERATIONS_PER_THREAD = 16, FEWEST_OPERATIONS = 1000 };
    const struct run_study *run = &study->run;
    monitor_activity(parallelism.monitor, "trying other starts");
    if (run->scenario->detail != DETAIL_CODE)
        return explore_starts(study, run->document, parallelism, error);
    struct totals totals = run->outcome.totals;
    int64_t attempts =
        larger(FEWEST_OPERATIONS, OPERATIONS_PER_THREAD * (int64_t)run->scenario->threads) *
        (1 + totals.attempts / larger(totals.successes, 1));
    struct document brief = capped_document(run->document, attempts);
    bool ok = explore_starts(study, &brief, parallelism, error);
    document_free(&brief);
    return ok && (!(study->starts.collapses || study->starts.starving) ||
                  explore_starts(study, run->document, parallelism, error));
}

static bool find_backoff(struct scenario_study *study, struct parallelism parallelism,
                         struct error *error) {
    struct tune_plan plan = {study->run.document, .grid = &(struct grid){.count = 0}};
    return !tune_check(plan.document, &study->tuning_refusal) ||
           (tune(plan, parallelism, &study->tuning, error) &&
            advice_range_find(plan, &study->tuning, parallelism, &study->advice_range, error) &&
            tuning_scenario(plan, &study->tuning, &study->tuned, error));
}

/* What a user's code does is unknown, so its page offers only what could do any job. */
static bool find_alternatives(struct scenario_study *study, struct parallelism parallelism,
                              struct error *error) {
    study->alternatives = alternatives_compare(
        study->run.document, study->run.scenario, study->tuning.count ? &study->tuning : NULL,
        study->run.scenario->code.name != NULL, parallelism, &study->alternatives_refusal);
    if (study->alternatives || study->alternatives_refusal.kind == ERROR_INPUT)
        return true;
    *error = study->alternatives_refusal;
    return false;
}

/* The key of the parallel work to vary: the first group's, or the one before the longest loop. */
static struct word work_key(const struct run_study *run) {
    const cJSON *root = run->document->root;
    bool has_loops = json_member(root, "loops") != NULL;
    if (!run->scenario->groups.count)
        return has_loops ? word_of("loops.%d.pw", theory_of(run->scenario).longest) : word_of("pw");
    if (json_member(json_member(root, "groups")->child, "loops"))
        return word_of("groups.0.loops.0.pw");
    return word_of("%s.0.pw", has_loops ? "loops" : "groups");
}

/* From 0 to well past the peak, in a round step. Where the threads wait for the line, the peak lies
 * far beyond the model's, but short of half the time that a thread now takes for one pass. */
static struct word work_range(const struct run_study *run) {
    const struct scenario *scenario = &run->outcome.scenario;
    struct ideal_loop loop = theory_of_group(scenario, 0).ideal;
    double pass = scenario->threads / run->outcome.summary.throughput,
           reach = scenario_units(scenario, fmax(2 * scenario->threads * loop.rlw, 1.3 * loop.pw)),
           points = scenario->threads > 100 || scenario->groups.count ? 12 : 48;
    if (isfinite(pass) && !scenario->groups.count)
        reach = fmax(reach, pass / 2);
    double step = strtod(word_of("%.1e", reach / points).text, NULL);
    return word_of("%s=0:%.6g:%g", work_key(run).text, points * step, step);
}

/* Code has no model from which to choose the range. */
static bool find_work_curve(struct scenario_study *study, struct parallelism parallelism,
                            struct error *error) {
    const struct run_study *run = &study->run;
    if (run->scenario->detail == DETAIL_CODE)
        return true;
    monitor_activity(parallelism.monitor, "sweeping");
    struct sweep_table table;
    struct document document =
        capped_document(run->document, larger(1, attempt_cap(run->scenario) / 20));
    struct word range = work_range(run);
    cJSON_DeleteItemFromObjectCaseSensitive(document.root, "warmup");
    bool ok = sweep_table_open(document, (const char *[]){range.text, NULL}, &table, error) &&
              sweep_table_simulate(&table, parallelism, &study->work_curve, error);
    sweep_table_free(&table);
    return ok;
}

static bool find_window(struct scenario_study *study, struct parallelism parallelism,
                        struct error *error) {
    study->window = (struct window){.from = UNSET, .to = UNSET};
    return window_record(study->run.scenario, (struct simulation){.monitor = parallelism.monitor},
                         &study->window, error);
}

struct scenario_study *scenario_study_new(const struct document *document,
                                          const struct scenario *scenario,
                                          struct parallelism parallelism, struct error *error) {
    static bool (*const CONTENDED_PARTS[])(struct scenario_study *, struct parallelism,
                                           struct error *) = {
        find_starts, find_backoff, find_alternatives, find_work_curve, find_window};
    struct scenario_study *study = NEW(struct scenario_study, 1);
    struct run_study_plan plan = {document, scenario, .varies_threads = true,
                                  .effort = SCALING_THOROUGH};
    bool ok = run_study_find(plan, parallelism, &study->run, error) &&
              find_fit_ranges(study, parallelism, error);
    for (int i = 0; ok && scenario->threads > 1 && i < COUNT_OF(CONTENDED_PARTS); i++)
        ok = CONTENDED_PARTS[i](study, parallelism, error);
    if (ok)
        return study;
    scenario_study_free(study);
    return NULL;
}

void scenario_study_free(struct scenario_study *study) {
    if (!study)
        return;
    run_study_free(&study->run);
    free(study->starts.groups);
    scenario_free(&study->tuned);
    alternatives_free(study->alternatives);
    text_free(&study->work_curve);
    window_free(&study->window);
    free(study);
}
