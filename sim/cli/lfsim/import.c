#include "commands.h"

#include "cli/machine_file.h"
#include "import/matrix_machine.h"

#include <stdlib.h>

static const struct option_spec OPTION_GHZ = {
    "--ghz", "RATE", .help = "Write the machine in cycles of this clock, not in ns"};

static bool run(const struct arguments *arguments, struct error *error) {
    struct table table = {0};
    struct latency_matrix matrix = {0};
    double ghz = 0;
    bool ok = argument_real(arguments, &OPTION_GHZ, 0.1, 100, &ghz, error) &&
              table_load(arguments->operands[0], NULL, &table, error) &&
              latency_matrix_read(&table, &matrix, error);
    cJSON *machine = ok ? matrix_machine_json(matrix, table.name, ghz) : NULL;
    ok = ok && machine_file_deliver(arguments, machine, error);
    if (ok && machine_file_wants_text(arguments))
        machine_print_estimate(stdout, matrix, machine);
    cJSON_Delete(machine);
    free(matrix.ns);
    table_free(&table);
    return ok;
}

const struct command COMMAND_IMPORT = {
    "import",
    "MATRIX.csv",
    1,
    1,
    .summary = "Estimate a machine from a core-to-core latency matrix",
    .description = "Reads what `core-to-core-latency --csv` writes, in ns. Threads take the "
                   "physical cores in the matrix's order, and then their SMT siblings; the key "
                   "machine.cores changes that. The matrix says nothing of hits or of how long a "
                   "core keeps a line, so `hwbench calibrate` does better.",
    .options = OPTIONS(&OPTION_OUTPUT, &OPTION_GHZ, &OPTION_JSON),
    .examples = EXAMPLES("lfsim import latencies.csv -o estimate.json"),
    .run = run,
};
