/* A table of hand-off times between cores, as `core-to-core-latency --csv` writes it. */
#pragma once

#include "base/table.h"

struct latency_matrix {
    int cores;
    double *ns; /* cores by cores, the same both ways; release with free(), even after a failure */
};

/* The table is bare, and holds the strict lower triangle or the whole square. */
bool latency_matrix_read(const struct table *table, struct latency_matrix *matrix,
                         struct error *error);

/* The cores, with each SMT sibling moved behind all the physical cores. Returns how many those are.
 */
int latency_matrix_order(struct latency_matrix matrix, int *order);
