#include "calibration.h"
#include "commands.h"
#include "readings.h"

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

static bool measure(const struct arguments *arguments, const struct setup *setup,
                    struct sheet *sheet, struct error *error) {
    const char *path = argument_text(arguments, &OPTION_OUTPUT),
               *machine_path = argument_text(arguments, &OPTION_MACHINE_OUT);
    struct campaign campaign = {.setup = setup};
    struct probes probes = {0};
    struct text csv = {0};
    bool ok = (!path || output_probe(path, error)) && campaign_add(&campaign, sheet, error) &&
              machine_out_check(arguments, path, error) &&
              (!machine_path || probes_add(&campaign, campaign.members, &probes, error)) &&
              campaign_measure(&campaign, error) && readings_csv(&campaign, sheet, &csv, error) &&
              (campaign.measurement.interrupted ? keep_interrupted
                                                : output_text)(path, text_view(&csv), error);
    if (ok && machine_path) {
        cJSON *machine =
            calibration_machine(&campaign, &probes, document_unit(&sheet->document), error);
        ok = machine && output_json(machine_path, machine, error);
    }
    text_free(&csv);
    campaign_free(&campaign);
    probes_free(&probes);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error) {
    struct setup setup;
    struct document document;
    struct sheet sheet = {0};
    bool ok = setup_read(arguments, DEFAULT_SAMPLES, &setup, error) &&
              setup_document(arguments, &document, error) &&
              sheet_open(document, arguments, &sheet, error) && sheet_require_keys(&sheet, error) &&
              measure(arguments, &setup, &sheet, error);
    sheet_free(&sheet);
    setup_free(&setup);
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
