/* The rows of a table that had more threads than CPUs. The scheduler decides them, and benchmarks
 * often mistime them, so they would bend a fit. They are predicted from it instead. */
#pragma once

#include "base/parallel.h"
#include "fit/search/fit_parameters.h"

/* Reads those rows, each with its CPUs, and takes them out of the dataset. `rows` stays empty if
 * they cannot be simulated, which needs code. Free it even after a failure. */
bool shared_cpus_take_rows(struct dataset *dataset, const struct document *document,
                           struct observations *rows, struct error *error);

/* The errors of the coherent machine on those rows. */
bool shared_cpus_predict(const struct observations *rows, struct latencies latencies,
                         struct parallelism parallelism, struct errors *errors,
                         struct error *error);
