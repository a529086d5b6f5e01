#include "calibration.h"
#include "commands.h"

#include "cli/output.h"

static bool run(const struct arguments *arguments, struct error *error) {
    struct setup setup;
    struct sheet probes = {0};
    struct campaign campaign = {.setup = &setup};
    bool ok = setup_read(arguments, 101, &setup, error) &&
              calibration_add_probes(&campaign, &probes, error) &&
              campaign_measure(&campaign, error) &&
              output_json(NULL, calibration_machine(&campaign, &probes, UNIT_CYCLES, error), error);
    return ok;
}

const struct command COMMAND_CALIBRATE = {
    "calibrate", "", 0, 0, .options = OPTIONS(&OPTION_OUTPUT, PLACEMENT_OPTIONS, SAMPLING_OPTIONS),
    .run = run};
