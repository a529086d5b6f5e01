/* A machine file, estimated from a core-to-core latency matrix. */
#pragma once

#include "latency_matrix.h"

#include "scenario/json.h"

/* The median hand-off between two CPUs, in ns. */
double latency_matrix_median(struct latency_matrix matrix);
/* In cycles if `ghz` is positive, and else in ns. It is named after `path`. */
cJSON *matrix_machine_json(struct latency_matrix matrix, const char *path, double ghz);
