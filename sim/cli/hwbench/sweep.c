#include "calibration.h"
#include "commands.h"
#include "measured_table.h"

#include "cli/console.h"
#include "cli/output.h"

#include <string.h>
#include <sys/stat.h>

enum { DEFAULT_SAMPLES = 201 };

/* Fewer samples than were asked for must not replace an earlier, whole result. */
static bool keep_interrupted(const char *path, const char *csv, struct error *error) {
    struct stat status;
    struct text beside = {0};
    bool taken = path && stat(path, &status) == 0 && S_ISREG(status.st_mode) && status.st_size > 0;
    text_add(&beside, "%s%s", path ? path : "-", taken ? ".interrupted.csv" : "");
    if (output_text(text_view(&beside), csv, error))
        error_set(error, ERROR_INTERRUPTED,
                  "interrupted; %s has the points so far, with their samples under \"repeats\"",
                  path ? text_view(&beside) : "the output");
    text_free(&beside);
    return false;
}

static bool measure(const struct arguments *arguments, const struct measure_settings *settings,
                    struct sweep_table *sweep_table, struct error *error) {
    const char *path = argument_text(arguments, &OPTION_OUTPUT),
               *machine_path = argument_text(arguments, &OPTION_MACHINE_OUT);
    struct measured_sweeps sweeps = {.settings = settings};
    struct probes probes = {0};
    struct text csv = {0};
    bool ok = (!path || output_probe(path, error)) && sweeps_add(&sweeps, sweep_table, error) &&
              machine_out_check(arguments, path, error) &&
              (!machine_path || probes_add(&sweeps, sweeps.members, &probes, error)) &&
              sweeps_measure(&sweeps, error) &&
              measured_table_csv(&sweeps, sweep_table, &csv, error) &&
              (sweeps.measurement.interrupted ? keep_interrupted
                                              : output_text)(path, text_view(&csv), error);
    if (ok && machine_path) {
        cJSON *machine =
            calibration_machine(&sweeps, &probes, document_unit(&sweep_table->document), error);
        ok = machine && output_json(machine_path, machine, error);
    }
    text_free(&csv);
    sweeps_free(&sweeps);
    probes_free(&probes);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error) {
    struct measure_settings settings;
    struct document document;
    struct sweep_table sweep_table = {0};
    bool ok = settings_read(arguments, DEFAULT_SAMPLES, &settings, error) &&
              settings_document(arguments, &document, error) &&
              options_sweep_table(document, arguments, &sweep_table, error) &&
              sweep_table_require_keys(&sweep_table, error) &&
              measure(arguments, &settings, &sweep_table, error);
    sweep_table_free(&sweep_table);
    settings_free(&settings);
    return ok;
}

const struct command COMMAND_SWEEP = {
    "sweep",
    "SCENARIO",
    1,
    1,
    .summary = "Measure over ranges of keys, into a CSV",
    .description = "Writes the columns of `lfsim sweep`, measured. The points take turns, 201 "
                   "samples each, and all that are kept come from one regime. Points with more "
                   "threads than cores are skipped. Ctrl-C keeps what has been measured.",
    .options = OPTIONS(SCENARIO_OPTIONS, &OPTION_VARY, &OPTION_OUTPUT, &OPTION_MACHINE_OUT,
                       PLACEMENT_OPTIONS, SAMPLING_OPTIONS),
    .examples = EXAMPLES("hwbench sweep structures/counter --vary threads=1,2 --vary pw=0:2000:250 "
                         "-o measured.csv --machine-out here.json"),
    .run = run,
};
