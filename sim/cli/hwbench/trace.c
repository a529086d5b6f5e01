#include "commands.h"
#include "conditions.h"

#include "cli/console.h"
#include "cli/output.h"
#include "report/trace_writer.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_TRIES = 12 };
static const double LONGEST_MS = 1000;

static int64_t passes_in(struct spans spans, const struct scenario *scenario) {
    int64_t passes = 0;
    for (int i = 0; i < spans.count; i++)
        passes += spans.items[i].phase == PHASE_SUCCESS &&
                  spans.items[i].loop == scenario->loops.count - 1;
    return passes;
}

/* The first sample warms the caches. One that was disturbed, or too short for the stop, is taken
 * again. */
static bool record(struct benchmark *benchmark, const struct measured_sweeps *sweeps,
                   struct spans *spans, struct error *error) {
    const struct scenario *scenario = sweeps->scenarios;
    struct extent stop = scenario->stop.at;
    struct sample_request request = {scenario, sweeps->settings->plan.milliseconds, WATCH_ATTEMPTS,
                                     .from_start = true};
    if (stop.time != UNSET)
        request.milliseconds = fmin(LONGEST_MS, scenario_units(scenario, (double)stop.time) /
                                                    scenario_units_per_ms(scenario));
    for (int tries = 0;; tries++) {
        struct sample *sample = sample_take(benchmark, request, error);
        if (!sample)
            return false;
        free(spans->items);
        *spans = watched_spans(benchmark, benchmark_instance(benchmark, scenario->structure, error),
                               scenario, sample);
        bool full = sample->cut_short || request.milliseconds >= LONGEST_MS,
             preempted = sample->preempted;
        bool too_few = stop.time == UNSET && passes_in(*spans, scenario) < stop.successes;
        free(sample);
        if (too_few && !full) {
            request.milliseconds = fmin(LONGEST_MS, 2 * request.milliseconds);
        } else if (tries > 0 && (!preempted || tries >= MOST_TRIES)) {
            if (preempted)
                console_warn(
                    "a thread was preempted during the trace, which shows as one long span");
            if (full && (too_few || stop.successes == UNSET))
                console_warn("the trace ends early: it holds %d attempts for each thread, %.0f ms, "
                             "or the structure's elements",
                             TIMED_ATTEMPTS, LONGEST_MS);
            return true;
        }
    }
}

static bool write_spans(const struct arguments *arguments, const struct measured_sweeps *sweeps,
                        struct spans spans, struct error *error) {
    const struct scenario *scenario = sweeps->scenarios;
    struct extent stop = scenario->stop.at;
    struct output output;
    if (!output_open(argument_text(arguments, &OPTION_OUTPUT), &output, error))
        return false;
    struct trace_writer writer = {
        output.file, (enum trace_format)argument_choice(arguments, &OPTION_TRACE_FORMAT), scenario,
        "measured",
        .overhead =
            round(10 * sweeps_in(sweeps, scenario->machine.unit, sweeps->platform.stamp_ticks)) /
            10};
    trace_begin(&writer);
    int64_t passes = 0;
    for (struct span *span = spans.items;
         span && span < spans.items + spans.count && passes != stop.successes &&
         (stop.time == UNSET || span->end <= stop.time);
         span++) {
        trace_write(&writer, span);
        passes += passes_in((struct spans){span, .count = 1}, scenario);
    }
    trace_end(&writer);
    conditions_warn(sweeps->platform);
    console_note("each span includes one reading of the timer, about %g %s, which a run without a "
                 "trace does not pay",
                 writer.overhead, UNIT_NAMES[scenario->machine.unit]);
    return output_close(&output, true, error);
}

static bool run(const struct arguments *arguments, struct error *error) {
    const char *path = argument_text(arguments, &OPTION_OUTPUT);
    struct measure_settings settings;
    struct sweep_table sweep_table = {0};
    struct measured_sweeps sweeps = {.settings = &settings};
    struct benchmark benchmark = {0};
    struct spans spans = {0};
    bool ok = settings_read(arguments, 1, &settings, error) &&
              settings_document(arguments, &sweep_table.document, error) &&
              (!path || output_probe(path, error)) && sweeps_add(&sweeps, &sweep_table, error) &&
              sweeps_open(&sweeps, &benchmark, error) && record(&benchmark, &sweeps, &spans, error);
    benchmark_close(&benchmark);
    ok = ok && write_spans(arguments, &sweeps, spans, error);
    free(spans.items);
    sweeps_free(&sweeps);
    sweep_table_free(&sweep_table);
    settings_free(&settings);
    return ok;
}

const struct command COMMAND_TRACE = {
    "trace",
    "SCENARIO",
    1,
    1,
    .summary = "Record the real attempts, as CSV or for Perfetto",
    .description = "Records from the threads' start to the scenario's stop or, without one, for a "
                   "sample's length. `lfsim timeline` draws the CSV. Reading the timer slows each "
                   "attempt, and the column \"overhead\" says by how much.",
    .options = OPTIONS(SCENARIO_OPTIONS, &OPTION_OUTPUT, &OPTION_TRACE_FORMAT, PLACEMENT_OPTIONS,
                       &OPTION_WORK, &OPTION_SAMPLE_MS, &OPTION_HANDOFF, &OPTION_PATIENCE),
    .examples = EXAMPLES("hwbench trace examples/starter --set threads=2 -o real.csv"),
    .run = run,
};
