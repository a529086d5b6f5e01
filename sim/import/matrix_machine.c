#include "matrix_machine.h"

#include "base/bounds.h"
#include "base/memory.h"
#include "record/statistics.h"
#include "scenario/machine.h"

#include <stdlib.h>

static const char NOTE[] = "rc, cc and pairs are hand-off times from the matrix; hits, flight and "
                           "hold are assumed shares of them; noise and hold_noise are assumed";

double latency_matrix_median(struct latency_matrix matrix) {
    double *values = NEW(double, matrix.cores *matrix.cores);
    int count = 0;
    for (int a = 0; a < matrix.cores; a++)
        for (int b = 0; b < a; b++)
            values[count++] = matrix.ns[a * matrix.cores + b];
    double median = statistics_median(values, count);
    free(values);
    return median;
}

cJSON *matrix_machine_json(struct latency_matrix matrix, const char *path, double ghz) {
    double scale = ghz > 0 ? ghz : 1;
    cJSON *machine = json_with_format();
    cJSON_AddStringToObject(machine, "name",
                            word_of("Estimated from %s", excerpt(base_name(path)).text).text);
    cJSON_AddStringToObject(machine, "memory", MEMORY_NAMES[MEMORY_COHERENT]);
    json_put(machine, "rc", json_rounded(scale * latency_matrix_median(matrix), 3));
    json_put(machine, "cc", json_rounded(scale * latency_matrix_median(matrix), 3));
    json_put(machine, "noise", json_real(ASSUMED_NOISE));
    json_put(machine, "hold_noise", json_real(ASSUMED_HOLD_NOISE));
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
