/* Choosing the points to measure, which needs no real cores. */
#include "support/support.h"

#include "calibration/calibration.h"

SUITE(measured_sweeps);

static void keep_warnings(void *context, enum message_kind kind, const char *text) {
    if (kind == MESSAGE_WARNING)
        text_add(context, "%s", text);
}

Test(measured_sweeps, points_with_too_many_threads_are_skipped_with_a_warning) {
    struct text warnings = {0};
    struct measure_settings settings = {
        .placement.count = 4, .monitor = {.message = keep_warnings, .context = &warnings}};
    struct measured_sweeps sweeps = {.settings = &settings};
    struct sweep_table table;
    struct error error;
    cr_assert(sweeps_add_json(
                  &sweeps, &table, &error,
                  "{\"threads\": 1, \"pw\": 9, \"cw\": 9, \"sweep\": {\"threads\": [2, 3, 6, 8]}}"),
              "%s", error.message);
    cr_assert(sweeps.count == 2 && sweeps.threads == 3);
    cr_assert(strstr(text_view(&warnings), "2 of 4 points that have 6 to 8 threads") != NULL);
    text_free(&warnings);
    sweeps_free(&sweeps);
    sweep_table_free(&table);
}

Test(measured_sweeps, the_probes_reach_every_core) {
    struct measure_settings settings = {0};
    struct measured_sweeps sweeps = {.settings = &settings};
    struct probes probes = {0};
    struct error error;
    cr_assert(placement_choose((struct placement_request){.synthetic = "core:48 pu:1"},
                               &settings.placement, &error));
    cr_assert(probes_add(&sweeps, 48, &probes, &error), "%s", error.message);
    cr_assert(sweeps.threads == 48);
    sweeps_free(&sweeps);
    probes_free(&probes);
    settings_free(&settings);
}
