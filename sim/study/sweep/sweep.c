#include "sweep.h"

#include "analysis/resolve.h"
#include "analysis/theory.h"
#include "analysis/ties.h"
#include "record/statistics.h"
#include "scenario/steps.h"

#include <math.h>
#include <stdlib.h>

static void add_repeat(struct point_result *result, const struct figures *figures, bool first) {
    const char *kind = CYCLE_NAMES[figures->cycle.kind];
    int64_t f = figures->cycle.kind == CYCLE_CYCLIC ? figures->cycle.f : UNSET;
    result->kind = first || result->kind == kind ? kind : "mixed";
    result->f = first || result->f == f ? f : UNSET;
    if (first || figures->length.is_too_short || (figures->capped && !result->length.is_too_short))
        result->length = figures->length;
    result->drifts |= figures->length.drift > 0;
    code_assumptions_merge(&result->assumptions, figures->assumptions);
}

bool sweep_point(const struct scenario *scenario, int repeats, struct monitor monitor,
                 struct point_result *result, struct error *error) {
    struct scenario run = resolve_backoff(scenario);
    if (!scenario_is_random(scenario) && scenario->start.kind != START_RANDOM)
        repeats = 1;
    *result = (struct point_result){.prediction = theory_prediction(&run),
                                    .repeats = repeats,
                                    .loops = scenario->loops.count,
                                    .unit = scenario->machine.unit,
                                    .fit = extremes_none()};
    /* The precision applies to the mean of the repeats, and they share the cap on attempts. */
    run.stop.precision *= sqrt(repeats);
    run.stop.repeats = repeats;
    struct summary *summaries = NEW(struct summary, repeats);
    double *throughputs = NEW(double, repeats);
    bool ok = true;
    for (int i = 0; i < repeats; i++) {
        struct figures figures;
        run.seed = (int64_t)(((uint64_t)scenario->seed + (uint64_t)i) & INT64_MAX);
        if (!(ok = simulate_figures(&run, monitor, &figures, error)))
            break;
        add_repeat(result, &figures, i == 0);
        /* What one repeat learns of the transient holds for the next. */
        run.stop.is_settled = true;
        if (figures.length.transient > 0)
            run.warmup.successes = figures.length.transient;
        summaries[i] = figures.summary;
        throughputs[i] = figures.summary.throughput;
    }
    result->summary =
        repeats > 1 ? summary_combine(summaries, repeats, statistics_mean) : summaries[0];
    if (repeats > 1) {
        struct interval interval =
            statistics_interval(result->summary.throughput, throughputs, repeats);
        result->summary.ci_low = fmax(0, interval.low);
        result->summary.ci_high = interval.high;
    }
    free(summaries);
    free(throughputs);
    return ok;
}

struct sweep_state {
    struct sweep sweep;
    struct text *lines;                   /* TASK_WINDOW of them */
    struct code_assumptions *assumptions; /* for each line, merged over the points that used it */
};

static bool find_prediction_range(const struct sweep *sweep, int64_t point, struct monitor monitor,
                                  struct point_result *result, struct error *error) {
    struct document document;
    struct range_results results;
    bool ok =
        grid_document(sweep->grid, sweep->document, point, &document, error) &&
        prediction_range_run(&document, result->summary.throughput,
                             (struct parallelism){.jobs = 1, .monitor = monitor}, &results, error);
    if (ok) {
        result->fit = prediction_range_throughput(&results);
        prediction_range_widen_likely(&results, &result->summary.likely);
    }
    document_free(&document);
    return ok;
}

static bool run_point(void *context, int64_t index, struct monitor monitor, struct error *error) {
    const struct sweep_state *state = context;
    const struct sweep *sweep = &state->sweep;
    int64_t point = sweep->first + index * sweep->stride;
    struct scenario scenario;
    struct point_result result;
    if (!grid_scenario(sweep->grid, sweep->document, point, &scenario, error))
        return false;
    bool ok = sweep_point(&scenario, sweep->repeats, monitor, &result, error) &&
              (!scenario.machine.plausible ||
               find_prediction_range(sweep, point, monitor, &result, error)) &&
              (!sweep->checks_ties ||
               (ties_check(&scenario, &result.summary, monitor, &result.ties, error) &&
                ties_try_little_work(&scenario, &result.summary, result.length.operations, monitor,
                                     &result.ties, error)));
    if (ok) {
        sweep->format(sweep->context, point, &result, &state->lines[index % TASK_WINDOW]);
        code_assumptions_merge(&state->assumptions[index % TASK_WINDOW], result.assumptions);
    }
    scenario_free(&scenario);
    return ok;
}

static bool deliver(void *context, int64_t index, struct error *error) {
    const struct sweep_state *state = context;
    struct text *line = &state->lines[index % TASK_WINDOW];
    bool ok = state->sweep.write(state->sweep.context, text_view(line), error);
    text_free(line);
    return ok;
}

bool sweep_run(struct sweep sweep, struct parallelism parallelism, struct error *error) {
    struct sweep_state state = {sweep, NEW(struct text, TASK_WINDOW),
                                NEW(struct code_assumptions, TASK_WINDOW)};
    int64_t count =
        larger(0, (grid_points(sweep.grid) - sweep.first + sweep.stride - 1) / sweep.stride);
    bool ok = parallel_run(parallelism, (struct tasks){count, &state, run_point, deliver}, error);
    struct code_assumptions assumptions = {0};
    for (int i = 0; i < TASK_WINDOW; i++) {
        text_free(&state.lines[i]);
        code_assumptions_merge(&assumptions, state.assumptions[i]);
    }
    if (ok)
        code_assumptions_note(&assumptions, parallelism.monitor);
    free(state.assumptions);
    free(state.lines);
    return ok;
}
