#include "calibration.h"
#include "commands.h"

#include "cli/comparison_file.h"
#include "cli/console.h"
#include "cli/machine_file.h"
#include "cli/output.h"

#include <math.h>

enum { DEFAULT_SAMPLES = 101, COLUMNS = 3 };

static const struct option_spec OPTION_PAIRS = {"--pairs",
                                                .help = "Also measure every pair of cores"};
static const struct option_spec OPTION_UNIT = {"--unit", "UNIT", "The machine file's unit",
                                               .choices = UNIT_NAMES};

static void print_text(const struct measured_sweeps *sweeps, const cJSON *machine, enum unit unit) {
    static const char *const MEANINGS[ACCESS_COUNT] = {
        [READ_OWN] = "read, own line",
        [CAS_OWN] = "CAS, own line",
        [READ_MODIFIED] = "read, modified elsewhere",
        [CAS_MODIFIED] = "CAS, modified elsewhere",
        [READ_SHARED] = "read, shared elsewhere",
        [CAS_SHARED] = "CAS, shared",
        [CAS_AFTER_OTHER_READ] = "CAS, after another's read",
        [CAS_AFTER_OWN_READ] = "CAS, after own read miss"};
    struct word cells[(ACCESS_COUNT + 1) * COLUMNS] = {word_of("access"),
                                                       word_of("%s", UNIT_NAMES[unit]),
                                                       word_of("quartiles")},
                                           *cell = cells + COLUMNS;
    for (int i = 0; i < ACCESS_COUNT; i++) {
        struct spread it = sweeps->measurement.accesses[i];
        *cell++ = word_of("%s", MEANINGS[i]);
        *cell++ =
            isnan(it.median) ? word_of("-") : word_of("%.1f", sweeps_in(sweeps, unit, it.median));
        *cell++ = isnan(it.median) ? word_of("needs 3 cores")
                                   : word_of("%.1f to %.1f", sweeps_in(sweeps, unit, it.low),
                                             sweeps_in(sweeps, unit, it.high));
    }
    print_line(stdout, "Measured on %d cores of %s, at %g cycles in a ns:", sweeps->members,
               sweeps->platform.cpu.text, sweeps->platform.ghz);
    putchar('\n');
    print_table(stdout, cells, ACCESS_COUNT + 1, COLUMNS);
    putchar('\n');
    struct text values = {0};
    const cJSON *errors = json_member(json_member(machine, "origin"), "probes");
    machine_describe(&values, machine);
    print_row(stdout, "coherent", "%s", text_view(&values));
    print_row(stdout, "probes", "explained to %s in the median, and %s at worst",
              percent_of(json_member(errors, "median_error")->valuedouble).text,
              percent_of(json_member(errors, "worst_error")->valuedouble).text);
    text_free(&values);
}

static bool run(const struct arguments *arguments, struct error *error) {
    const char *path = argument_text(arguments, &OPTION_OUTPUT);
    enum unit unit = (enum unit)argument_choice(arguments, &OPTION_UNIT);
    struct measure_settings settings;
    struct probes probes = {0};
    struct measured_sweeps sweeps = {.settings = &settings,
                                     .measures_pairs = argument_given(arguments, &OPTION_PAIRS)};
    bool ok = settings_read(arguments, DEFAULT_SAMPLES, &settings, error) &&
              (!path || output_probe(path, error)) &&
              (!sweeps.measures_pairs || settings.placement.count <= MAX_CORES ||
               BAD_INPUT(error, "--pairs: more than the limit of %d cores; choose some with --cpus",
                         MAX_CORES)) &&
              probes_add(&sweeps, settings.placement.count, &probes, error) &&
              sweeps_measure(&sweeps, error) && !sweeps.measurement.interrupted;
    cJSON *machine = ok ? calibration_machine(&sweeps, &probes, unit, error) : NULL;
    ok = machine && machine_file_deliver(arguments, machine, error);
    if (ok && machine_file_wants_text(arguments))
        print_text(&sweeps, machine, unit);
    cJSON_Delete(machine);
    sweeps_free(&sweeps);
    probes_free(&probes);
    settings_free(&settings);
    return ok;
}

const struct command COMMAND_CALIBRATE = {
    "calibrate",
    "",
    0,
    0,
    .summary = "Measure this machine's latencies, into a machine file",
    .description =
        "Times reads and CASes by the state of their cache line, and fits the coherent memory's "
        "other parameters to a fixed set of short loops. On a virtual machine prefer `hwbench "
        "sweep --machine-out`, which calibrates in the regime that it measures in.",
    .options = OPTIONS(&OPTION_OUTPUT, &OPTION_PAIRS, &OPTION_UNIT, &OPTION_JSON, PLACEMENT_OPTIONS,
                       SAMPLING_OPTIONS),
    .examples = EXAMPLES("hwbench calibrate -o here.json",
                         "hwbench calibrate --across-sockets --pairs -o both-sockets.json"),
    .run = run,
};
