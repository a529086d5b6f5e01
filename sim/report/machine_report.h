/* A machine file in words. */
#pragma once

#include "import/matrix_machine.h"
#include "scenario/json.h"
#include <stdio.h>

/* Its numbers and flags, as "rc 100, cc 90". */
void machine_describe(struct text *text, const cJSON *machine);

/* `machine` is from matrix_machine_json. */
void machine_print_estimate(FILE *file, struct latency_matrix matrix, const cJSON *machine);
