#include "commands.h"

#include "cli/console.h"
#include "cli/machine_file.h"
#include "import/latency_matrix.h"
#include "record/statistics.h"
#include "report/results.h"

#include <stdlib.h>

static const struct option_spec OPTION_GHZ = {
    "--ghz", "RATE", .help = "Write the machine in cycles of this clock, not in ns"};

static const char NOTE[] = "rc, cc and pairs are hand-off times from the matrix; hits, flight and "
                           "hold are assumed shares of them";

static double median_of(struct latency_matrix matrix) {
    double *values = NEW(double, matrix.cores *matrix.cores);
    int count = 0;
    for (int a = 0; a < matrix.cores; a++)
        for (int b = 0; b < a; b++)
            values[count++] = matrix.ns[a * matrix.cores + b];
    double median = statistics_median(values, count);
    free(values);
    return median;
}

static cJSON *machine_of(struct latency_matrix matrix, const char *path, double ghz) {
    double scale = ghz > 0 ? ghz : 1;
    cJSON *machine = json_with_format();
    cJSON_AddStringToObject(machine, "name",
                            word_of("Estimated from %s", excerpt(base_name(path)).text).text);
    cJSON_AddStringToObject(machine, "memory", MEMORY_NAMES[MEMORY_COHERENT]);
    json_put(machine, "rc", json_rounded(scale * median_of(matrix), 3));
    json_put(machine, "cc", json_rounded(scale * median_of(matrix), 3));
    cJSON_AddStringToObject(machine, "unit", UNIT_NAMES[ghz > 0 ? UNIT_CYCLES : UNIT_NS]);
    if (ghz > 0)
        json_put(machine, "ghz", json_real(ghz));
    cJSON *origin = json_group(machine, "origin"),
          *cores = cJSON_AddArrayToObject(machine, "cores"),
          *pairs = cJSON_AddArrayToObject(machine, "pairs");
    int order[MAX_CORES];
    cJSON_AddStringToObject(origin, "kind", "estimate");
    cJSON_AddStringToObject(origin, "note", NOTE);
    json_put(origin, "physical_cores", json_count(latency_matrix_order(matrix, order)));
    for (int a = 0; a < matrix.cores; a++) {
        cJSON *row = cJSON_CreateArray();
        for (int b = 0; b < a; b++)
            cJSON_AddItemToArray(row, json_rounded(scale * matrix.ns[a * matrix.cores + b], 3));
        cJSON_AddItemToArray(pairs, row);
        cJSON_AddItemToArray(cores, json_count(order[a]));
    }
    return machine;
}

static bool run(const struct arguments *arguments, struct error *error) {
    struct table table = {0};
    struct latency_matrix matrix = {0};
    double ghz = 0;
    bool ok = argument_real(arguments, &OPTION_GHZ, 0.1, 100, &ghz, error) &&
              table_load(arguments->operands[0], NULL, &table, error) &&
              latency_matrix_read(&table, &matrix, error);
    cJSON *machine = ok ? machine_of(matrix, table.name, ghz) : NULL;
    ok = ok && machine_file_deliver(arguments, machine, error);
    if (ok && machine_file_wants_text(arguments)) {
        print_line(stdout, "An estimate for %d CPUs in %d cores, with a median hand-off of %s ns.",
                   matrix.cores,
                   json_member(json_member(machine, "origin"), "physical_cores")->valueint,
                   number_short(median_of(matrix)).text);
        print_paragraph(stdout, NOTE, 0, 0);
    }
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
