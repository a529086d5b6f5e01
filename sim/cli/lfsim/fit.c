#include "commands.h"

#include "analysis/code_pilot.h"
#include "cli/comparison_file.h"
#include "cli/console.h"
#include "cli/machine_file.h"
#include "cli/measurement_options.h"
#include "cli/output.h"
#include "cli/progress.h"
#include "fit/compare/errors_json.h"
#include "fit/fitted_machine.h"
#include "fit/machine_facts.h"
#include "fit/shared_cpus.h"
#include "report/fit/fit_report.h"
#include "report/fit/structure_report.h"
#include "report/text/quantities.h"

static const char *const FITTED_MEMORIES[] = {"coherent", "serialized", NULL};
static const struct option_spec OPTION_MEMORY = {"--memory", "NAME", "The memory to fit",
                                                 .choices = FITTED_MEMORIES};

static void note_shared_rows(const char *name, struct oversubscription shared,
                             struct errors errors) {
    struct word outcome =
        errors.count == 0
            ? word_of("simulating them needs code, on the coherent memory")
            : word_of(
                  "on that many CPUs the machine is off by %s in the median, and by %s at worst",
                  percent_of(errors.median).text, percent_of(errors.worst).text);
    if (shared.rows > 0)
        console_note("%s: did not fit %d row%s with more threads than the %d CPU%s; %s", name,
                     shared.rows, plural(shared.rows), shared.cpus, plural(shared.cpus),
                     outcome.text);
}

static bool fit_and_report(const struct arguments *arguments, struct document *document,
                           struct dataset *dataset, struct error *error) {
    const char *path = argument_text(arguments, &OPTION_OUTPUT);
    enum memory_kind memory = (enum memory_kind)name_index(
        MEMORY_NAMES, FITTED_MEMORIES[argument_choice(arguments, &OPTION_MEMORY)]);
    struct progress progress;
    struct parallelism parallelism = {.monitor = progress_begin(&progress, "fitting")};
    struct observations observations = {0}, shared_rows = {0};
    struct oversubscription shared = dataset_oversubscription(dataset);
    struct errors shared_errors = errors_of(NULL, 0);
    struct fit fit;
    struct joint_fit joint;
    struct latencies known = latencies_unknown(memory);
    bool ok =
        machine_facts_prepare(document, fitted_machine_unit(document, dataset), &known, error) &&
        options_jobs(arguments, &parallelism.jobs, error) && (!path || output_probe(path, error)) &&
        (shared.rows == 0 || shared_cpus_take_rows(dataset, document, &shared_rows, error)) &&
        observations_read(dataset, document, &observations, error);
    comparison_check_code(dataset, document->code);
    if (ok)
        comparison_note_keys(dataset, observations.unlike);
    const struct scenario *last = ok ? &observations.items[observations.count - 1].scenario : NULL;
    if (ok && observations_have_code(&observations) && memory != MEMORY_COHERENT)
        ok = BAD_INPUT(error,
                       "--memory: code runs on the coherent memory only; leave the option out");
    ok = ok &&
         fit_structures(&observations, document, known,
                        dataset->key_count == 1 && dataset_key(dataset, "threads"), parallelism,
                        &fit, &joint, error) &&
         (memory != MEMORY_COHERENT ||
          shared_cpus_predict(&shared_rows, fit.latencies, parallelism, &shared_errors, error)) &&
         code_pilot_note(last, parallelism.monitor, error);
    observations_free(&shared_rows);
    observations_free(&observations);
    progress_erase();
    if (!ok)
        return false;
    note_shared_rows(dataset->table.name, shared, shared_errors);
    fit_report_warn(&fit, dataset->rows - joint.set_aside, parallelism.monitor);
    joint_fit_warn(&joint, document_unit(document), parallelism.monitor);
    cJSON *machine = fitted_machine_json(&fit, document, dataset);
    joint_fit_put(machine, &joint);
    if (shared_errors.count > 0)
        json_put(json_group(machine, "origin"), "shared_cpus", errors_json(shared_errors));
    ok = machine_file_deliver(arguments, machine, error);
    if (ok && machine_file_wants_text(arguments)) {
        fit_report_print(stdout, &fit, machine);
        structure_table_print(stdout, &joint.errors, NULL);
    }
    cJSON_Delete(machine);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error) {
    struct document document = {0};
    struct dataset dataset = {0};
    bool ok = options_document(arguments, &document, error) &&
              measurement_files_load(arguments, 1, &dataset, error) &&
              fit_and_report(arguments, &document, &dataset, error);
    dataset_free(&dataset);
    document_free(&document);
    return ok;
}

const struct command COMMAND_FIT = {
    "fit",
    "SCENARIO MEASURED...",
    2,
    1 + MOST_MEASUREMENT_FILES,
    .summary = "Find the machine that explains your measurements",
    .description =
        "Reads a benchmark's output as `lfsim import` does, or a table. That needs a throughput "
        "column, in successes per unit of the scenario's "
        "time, and columns named after its keys. With a structure column, one machine is fitted to "
        "all the structures. The scenario needs no latencies. A third of the "
        "rows at a time are left out, to show how well the fit predicts. The file also holds up to "
        "eight other machines that explain the rows as well, from which other commands give a "
        "range, and the fit says which further measurement would narrow it most.",
    .options = OPTIONS(SCENARIO_OPTIONS, CODE_OPTIONS, MEASUREMENT_OPTIONS, &OPTION_OUTPUT,
                       &OPTION_MEMORY, &OPTION_JSON, &OPTION_JOBS),
    .examples =
        EXAMPLES("lfsim fit counter.json measured.csv --set machine.unit=ns -o fitted.json"),
    .run = run,
};
