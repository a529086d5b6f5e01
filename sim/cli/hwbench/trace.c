#include "commands.h"
#include "measure_options.h"

#include "cli/output.h"
#include "report/measured/trace_report.h"

static bool measure(const struct arguments *arguments, struct measure_settings *settings,
                    struct error *error) {
    const char *path = argument_text(arguments, &OPTION_OUTPUT);
    enum trace_format format = (enum trace_format)argument_choice(arguments, &OPTION_TRACE_FORMAT);
    struct sweep_table table = {0};
    struct measured_trace trace = {0};
    struct output output;
    bool ok = options_hardware_document(arguments, &table.document, error) &&
              (!path || output_probe(path, error)) &&
              measured_trace_record(settings, &table, &trace, error) &&
              output_open(path, &output, error);
    if (ok) {
        measured_trace_write(output.file, format, &trace);
        ok = output_close(&output, true, error);
    }
    measured_trace_free(&trace);
    sweep_table_free(&table);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error) {
    return with_settings(arguments, 1, measure, error);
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
    .options = OPTIONS(SCENARIO_OPTIONS, CODE_OPTIONS, &OPTION_OUTPUT, &OPTION_TRACE_FORMAT,
                       PLACEMENT_OPTIONS, &OPTION_WORK, &OPTION_SAMPLE_MS, &OPTION_HANDOFF,
                       &OPTION_PATIENCE),
    .examples = EXAMPLES("hwbench trace examples/starter --set threads=2 -o real.csv"),
    .run = run,
};
