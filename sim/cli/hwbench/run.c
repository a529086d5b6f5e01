#include "commands.h"
#include "conditions.h"
#include "measured_table.h"

#include "cli/console.h"
#include "report/results.h"

#include <stdlib.h>

enum { DEFAULT_SAMPLES = 501 };

static void print_result(const struct measured_sweeps *sweeps, const struct tally *tally,
                         struct prediction prediction) {
    const struct scenario *scenario = sweeps->scenarios;
    const struct point_measurement *reading = sweeps->measurement.readings;
    int64_t successes = 0, failures = 0;
    for (int id = 0; id < scenario->threads; id++)
        successes += tally->per_thread[id].successes;
    for (int i = 0; i < scenario->loops.count; i++)
        failures += tally->loop_failures[i];
    cJSON *result = results_object(scenario);
    cJSON_AddStringToObject(result, "source", "measured");
    cJSON_AddStringToObject(result, "structure", STRUCTURE_NAMES[scenario->structure.kind]);
    results_add_summary(result, scenario, &reading->summary, tally);
    json_put(result, "attempts", json_count(successes * scenario->loops.count + failures));
    json_put(result, "successes", json_count(successes));
    json_put(result, "failures", json_count(failures));
    json_put(result, "time", json_real(reading->duration));
    json_put(result, "added_pw", json_real(measured_point_work(sweeps, 0).added_pw));
    json_put(result, "achieved_pw", json_real(reading->pw));
    json_put(result, "achieved_cw", json_real(reading->cw));
    json_put(result, "achieved_cw_sd", json_real(reading->cw_sd));
    json_put(result, "ran_empty", json_count(reading->exhausted));
    json_put(result, "model_low", json_real(prediction.low.throughput));
    json_put(result, "model_high", json_real(prediction.high.throughput));
    json_put(result, "machine", sweeps_machine(sweeps, scenario->machine.unit));
    conditions_add(json_group(result, "conditions"), sweeps, scenario->machine.unit);
    print_json(stdout, result);
}

static void print_text(const struct measured_sweeps *sweeps, const struct tally *tally,
                       struct prediction prediction) {
    const struct scenario *scenario = sweeps->scenarios;
    const struct point_measurement *reading = sweeps->measurement.readings;
    const char *unit = UNIT_NAMES[scenario->machine.unit];
    print_line(stdout, "Measured: a success every %s %s, with %s failures per success.",
               number_short(1 / reading->summary.throughput).text, unit,
               number_short(reading->summary.failures_per_success).text);
    putchar('\n');
    print_row(
        stdout, "scenario", "%s: %s on %d thread%s",
        excerpt(*scenario->name ? scenario->name : sweeps->points->sweep_table->document.name).text,
        STRUCTURE_NAMES[scenario->structure.kind], scenario->threads, plural(scenario->threads));
    print_row(
        stdout, "achieved", "pw %s, cw %s %s%s", number_short(reading->pw).text,
        number_short(reading->cw).text, unit,
        scenario->structure.kind == STRUCTURE_synthetic ? "" : "; give lfsim these to simulate it");
    results_print_summary(stdout, scenario, &reading->summary, tally);
    print_row(stdout, "model", "%s to %s %s", number_short(prediction.low.throughput).text,
              number_short(prediction.high.throughput).text,
              results_per_unit(scenario->machine.unit));
    print_row(stdout, "hardware", "%s; %g cycles in a ns", sweeps->platform.cpu.text,
              sweeps->platform.ghz);
    print_row(stdout, "checked", "no element was lost, duplicated or out of order");
}

static bool measure(const struct arguments *arguments, const struct measure_settings *settings,
                    struct sweep_table *sweep_table, struct error *error) {
    struct measured_sweeps sweeps = {.settings = settings};
    struct prediction prediction;
    bool ok = sweeps_add(&sweeps, sweep_table, error) && sweeps_measure(&sweeps, error) &&
              measured_point_predict(&sweeps, 0, &prediction, error);
    if (ok) {
        struct tally *tally = reading_tally(sweeps.measurement.readings, sweeps.scenarios->threads);
        (argument_given(arguments, &OPTION_JSON) ? print_result : print_text)(&sweeps, tally,
                                                                              prediction);
        free(tally);
    }
    ok = ok && !sweeps.measurement.interrupted;
    sweeps_free(&sweeps);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error) {
    struct measure_settings settings;
    struct sweep_table sweep_table = {0};
    bool ok = settings_read(arguments, DEFAULT_SAMPLES, &settings, error) &&
              settings_document(arguments, &sweep_table.document, error) &&
              measure(arguments, &settings, &sweep_table, error);
    sweep_table_free(&sweep_table);
    settings_free(&settings);
    return ok;
}

const struct command COMMAND_RUN = {
    "run",
    "SCENARIO",
    1,
    1,
    .summary = "Measure a scenario on pinned cores",
    .description =
        "Runs the scenario's \"structure\" in 501 short samples, and gives the median throughput "
        "with its 95% interval. The scenario's stop, warm-up and latencies are not used. The model "
        "gets the measured latencies, unless --machine gives others.",
    .options = OPTIONS(SCENARIO_OPTIONS, &OPTION_JSON, PLACEMENT_OPTIONS, SAMPLING_OPTIONS),
    .examples = EXAMPLES("hwbench run structures/treiber-pop --set threads=2",
                         "hwbench run stack.json --cpus 0-7 --json"),
    .run = run,
};
