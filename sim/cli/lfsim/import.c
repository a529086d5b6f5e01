#include "commands.h"

#include "base/input.h"
#include "cli/console.h"
#include "cli/machine_file.h"
#include "report/estimate_report.h"

static const struct option_spec OPTION_GHZ = {
    "--ghz", "RATE", .help = "Write the machine in cycles of this clock, not in ns"};
static const struct option_spec OPTION_CPUS_PER_CORE = {
    "--cpus-per-core", "N", .help = "A matrix's SMT width, 1 for none (default: from its times)"};
static const struct option_spec OPTION_SOCKETS = {
    "--sockets", "N", .help = "A matrix's sockets (default: from its times)"};

static bool import_matrix(const struct arguments *arguments, const char *name, const char *content,
                          struct error *error) {
    struct matrix_request request = {0};
    struct matrix_estimate estimate = {0};
    bool ok =
        argument_real(arguments, &OPTION_GHZ, 0.1, 100, &request.ghz, error) &&
        argument_int(arguments, &OPTION_CPUS_PER_CORE, 1, MAX_CPUS_PER_CORE,
                     &request.known.cpus_per_core, error) &&
        argument_int(arguments, &OPTION_SOCKETS, 1, MAX_CORES, &request.known.sockets, error) &&
        matrix_machine_estimate(name, content, request, &estimate, error) &&
        machine_file_deliver(arguments, estimate.machine, error);
    if (ok && machine_file_wants_text(arguments))
        estimate_print(stdout, &estimate);
    if (ok)
        estimate_tell_doubts(&estimate, (struct monitor){.message = console_message});
    cJSON_Delete(estimate.machine);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error) {
    const char *path = arguments->operands[0];
    struct text content = {0};
    bool ok = input_read(path, MAX_TABLE_BYTES, &content, error) &&
              import_matrix(arguments, input_name(path), text_view(&content), error);
    text_free(&content);
    return ok;
}

const struct command COMMAND_IMPORT = {
    "import",
    "MATRIX.csv",
    1,
    1,
    .summary = "Estimate a machine from a core-to-core latency matrix",
    .description =
        "Reads what `core-to-core-latency` prints, with or without --csv, in ns. Threads take the "
        "physical cores, a socket at a time, and then their SMT siblings; machine.placement or "
        "machine.cores changes that. The matrix says nothing of hits or of how long a "
        "core keeps a line, so `hwbench calibrate` does better.",
    .options =
        OPTIONS(&OPTION_OUTPUT, &OPTION_GHZ, &OPTION_CPUS_PER_CORE, &OPTION_SOCKETS, &OPTION_JSON),
    .examples = EXAMPLES("lfsim import latencies.csv -o estimate.json"),
    .run = run,
};
