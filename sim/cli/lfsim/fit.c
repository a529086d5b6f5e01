#include "commands.h"

#include "cli/comparison_file.h"
#include "cli/console.h"
#include "cli/machine_file.h"
#include "cli/output.h"
#include "cli/progress.h"
#include "fit/errors_json.h"
#include "fit/fit.h"
#include "report/results.h"

static const char *const FITTED_MEMORIES[] = {"coherent", "serialized", NULL};
static const struct option_spec OPTION_MEMORY = {"--memory", "NAME", "The memory to fit",
                                                 .choices = FITTED_MEMORIES};

static cJSON *machine_of(const struct fit *fit, const struct document *document,
                         const struct dataset *dataset) {
    const cJSON *ghz = json_member(json_member(document->root, "machine"), "ghz");
    cJSON *machine = json_with_format();
    cJSON_AddStringToObject(
        machine, "name",
        word_of("Fitted to %s", excerpt(base_name(dataset->table.name)).text).text);
    latencies_put(machine, fit->latencies);
    cJSON_AddStringToObject(machine, "unit", UNIT_NAMES[document_unit(document)]);
    if (ghz)
        json_put(machine, "ghz", cJSON_Duplicate(ghz, true));
    cJSON *origin = json_group(machine, "origin"), *loose = cJSON_CreateArray();
    cJSON_AddStringToObject(origin, "kind", "fitted");
    json_put(origin, "most_threads", json_count(fit->most_threads));
    json_put(origin, "fitted", errors_json(fit->fitted));
    json_put(origin, "left_out", errors_json(fit->left_out));
    for (int parameter = 0; parameter < FIT_PARAMETERS; parameter++)
        if (fit->loose[parameter])
            cJSON_AddItemToArray(loose, cJSON_CreateString(FIT_PARAMETER_NAMES[parameter]));
    json_put(origin, "not_pinned_down", loose);
    return machine;
}

static void warn_of_doubts(const struct fit *fit) {
    struct text names = {0};
    for (int parameter = 0; parameter < FIT_PARAMETERS; parameter++)
        if (fit->loose[parameter])
            text_add(&names, "%s%s", names.length ? ", " : "", FIT_PARAMETER_NAMES[parameter]);
    if (names.length)
        console_warn("the data does not pin down %s, so trust this machine only near the measured "
                     "points; add rows that vary threads, pw and cw",
                     text_view(&names));
    text_free(&names);
    if (fit->latencies.memory == MEMORY_COHERENT && fit->most_threads < 3)
        console_warn("no row has more than 2 threads, so crowding is unknown and taken as 0");
    if (fit->fitted.median > 0.15)
        console_warn("no machine explains these rows well; check that throughput is in successes "
                     "per unit of the scenario's time, and that pw and cw are right");
}

static void print_errors(const char *label, struct errors errors, const char *how) {
    if (errors.count)
        print_row(stdout, label, "%s in the median and %s at worst, on %d row%s%s",
                  percent_of(errors.median).text, percent_of(errors.worst).text, errors.count,
                  plural(errors.count), how);
}

static void print_text(const struct fit *fit, const cJSON *machine) {
    struct text values = {0};
    machine_describe(&values, machine);
    print_line(stdout, "Fitted the %s memory, in %s:", MEMORY_NAMES[fit->latencies.memory],
               cJSON_GetStringValue(json_member(machine, "unit")));
    putchar('\n');
    print_row(stdout, "machine", "%s", text_view(&values));
    print_errors("error", fit->fitted, " that were fitted");
    print_errors("  left out", fit->left_out, ", each from a fit that did not see it");
    text_free(&values);
}

/* The scenario's machine is being replaced, so a table that names its unit decides. */
static enum unit unit_of(const struct document *document, const struct dataset *dataset) {
    return *dataset->unit ? (enum unit)name_index(UNIT_NAMES, dataset->unit)
                          : document_unit(document);
}

static bool fit_and_report(const struct arguments *arguments, struct document *document,
                           struct dataset *dataset, struct error *error) {
    const char *path = argument_text(arguments, &OPTION_OUTPUT);
    enum memory_kind memory = (enum memory_kind)name_index(
        MEMORY_NAMES, FITTED_MEMORIES[argument_choice(arguments, &OPTION_MEMORY)]);
    struct progress progress;
    struct parallelism parallelism = {.monitor = progress_begin(&progress, "fitting")};
    struct observations observations = {0};
    struct fit fit;
    fit_prepare(document, unit_of(document, dataset));
    bool ok = options_jobs(arguments, &parallelism.jobs, error) &&
              (!path || output_probe(path, error)) &&
              observations_read(dataset, document, &observations, error);
    if (ok)
        comparison_note_keys(dataset, observations.unlike);
    ok =
        ok && fit_machine(&observations, latencies_unknown(memory), true, parallelism, &fit, error);
    observations_free(&observations);
    progress_erase();
    if (!ok)
        return false;
    if (fit.fitted.count < dataset->rows)
        console_note("used %d of the %d rows: those with a positive throughput, and at most %d, "
                     "evenly spaced",
                     fit.fitted.count, dataset->rows, MOST_FITTED_ROWS);
    warn_of_doubts(&fit);
    cJSON *machine = machine_of(&fit, document, dataset);
    ok = machine_file_deliver(arguments, machine, error);
    if (ok && machine_file_wants_text(arguments))
        print_text(&fit, machine);
    cJSON_Delete(machine);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error) {
    struct document document = {0};
    struct dataset dataset = {0};
    bool ok = options_document(arguments, &document, error) &&
              dataset_load(arguments->operands[1], MAX_OBSERVATIONS, &dataset, error) &&
              fit_and_report(arguments, &document, &dataset, error);
    dataset_free(&dataset);
    document_free(&document);
    return ok;
}

const struct command COMMAND_FIT = {
    "fit",
    "SCENARIO MEASURED.csv",
    2,
    2,
    .summary = "Find the machine that explains your measurements",
    .description = "The table needs a throughput column, in successes per unit of the scenario's "
                   "time, and columns named after its keys. The scenario needs no latencies. A "
                   "third of the rows at a time are left out, to show how well the fit predicts.",
    .options =
        OPTIONS(SCENARIO_OPTIONS, &OPTION_OUTPUT, &OPTION_MEMORY, &OPTION_JSON, &OPTION_JOBS),
    .examples =
        EXAMPLES("lfsim fit counter.json measured.csv --set machine.unit=ns -o fitted.json"),
    .run = run,
};
