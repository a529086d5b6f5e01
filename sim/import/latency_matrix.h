/* A table of hand-off times between cores, as `core-to-core-latency --csv` writes it. */
#pragma once

#include "base/table.h"

struct latency_matrix {
    int cores;
    double *ns; /* a symmetric square; release with free(), even after a failure */
};

/* The table has no header, and holds the strict lower triangle or the whole square. */
bool latency_matrix_read(const struct table *table, struct latency_matrix *matrix,
                         struct error *error);

/* Lists the physical cores in `order`, and then their SMT siblings. Returns the number of physical
 * cores. */
int latency_matrix_order(struct latency_matrix matrix, int *order);
