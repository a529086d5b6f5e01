#include "commands.h"

#include "analysis/outcome.h"
#include "analysis/resolve.h"
#include "cli/output.h"
#include "cli/progress.h"
#include "report/trace_writer.h"

/* A failed write stops the run as Ctrl-C does. */
struct watch {
    struct monitor progress;
    FILE *file;
};

static bool keep_going(void *context, double done) {
    const struct watch *watch = context;
    return !ferror(watch->file) && watch->progress.keep_going(watch->progress.context, done);
}

/* Without a stop, a trace ends where `lfsim run` does. */
static bool settle_stop(struct scenario *scenario, struct simulation how, struct error *error) {
    struct outcome outcome;
    if (extent_is_set(scenario->stop.at))
        return true;
    if (!simulate(scenario, how, &outcome, error))
        return false;
    scenario->stop.at.time = outcome.end;
    outcome_free(&outcome);
    return true;
}

static bool write_trace(const struct scenario *scenario, struct simulation how,
                        struct trace_writer writer, struct error *error) {
    struct pool pool = {0};
    struct scenario resolved = resolve(scenario, &pool);
    struct watch watch = {how.monitor, writer.file};
    struct job job = {.scenario = &resolved,
                      .engine = how.engine,
                      .goal = limit_at(scenario->stop.at),
                      .monitor = {.keep_going = keep_going, .context = &watch}};
    struct runner runner = runner_new(&job, (struct observer){trace_write, .context = &writer});
    trace_begin(&writer);
    bool ok = advance(&job, runner, job.goal, error);
    trace_end(&writer);
    runner_free(&runner);
    pool_free(&pool);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error) {
    struct scenario scenario;
    if (!options_scenario(arguments->operands[0], arguments, &scenario, error))
        return false;
    struct progress progress;
    struct simulation how = {.engine = (enum engine_kind)argument_choice(arguments, &OPTION_ENGINE),
                             .monitor = progress_begin(&progress, "tracing"),
                             .detailed = true};
    struct output output;
    bool ok = settle_stop(&scenario, how, error) &&
              output_open(argument_text(arguments, &OPTION_OUTPUT), &output, error);
    if (ok) {
        struct trace_writer writer = {
            .file = output.file,
            .scenario = &scenario,
            .source = "simulated",
            .format = (enum trace_format)argument_choice(arguments, &OPTION_TRACE_FORMAT)};
        ok = write_trace(&scenario, how, writer, error);
        ok = output_close(&output, output_check(&output, error) && ok, error);
    }
    scenario_free(&scenario);
    return ok;
}

const struct command COMMAND_TRACE = {
    "trace",
    "SCENARIO",
    1,
    1,
    .summary = "Write every span of an execution, as CSV or for Perfetto",
    .description = "Streams each span that ends by the stop, in the order of their ends. Without a "
                   "stop in the scenario, the trace ends where `lfsim run` would.",
    .options = OPTIONS(SCENARIO_OPTIONS, &OPTION_OUTPUT, &OPTION_TRACE_FORMAT, &OPTION_ENGINE),
    .examples = EXAMPLES(
        "lfsim trace paper/one-wasted-retry",
        "lfsim trace stack.json --set stop.successes=10000 --format perfetto -o trace.json"),
    .run = run,
};
