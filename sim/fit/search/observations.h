/* The rows of a measured table, each with the scenario that it was measured on. */
#pragma once

#include "import/results/dataset.h"

struct observation {
    struct scenario scenario;
    double throughput;
    double failures; /* per success; NaN if not given */
    int row;
};

/* An empty list is all zeros. */
struct observations {
    struct observation *items;
    int count;
    int unlike; /* rows whose achieved work is not the scenario's */
};

/* Rows without a positive throughput are left out. Free the list even after a failure. */
bool observations_read(struct dataset *dataset, const struct document *document,
                       struct observations *observations, struct error *error);
/* The same with every row on that kind of memory, unless it is NULL. The rows may be of several
 * machines. */
bool observations_read_on(const char *memory, struct dataset *dataset,
                          const struct document *document, struct observations *observations,
                          struct error *error);
/* A column that varies the machine, or NULL. */
const struct key_column *observations_machine_key(const struct dataset *dataset);
void observations_free(struct observations *observations);

/* How many kinds of structure the rows have. */
int observations_structures(const struct observations *observations);
bool observations_have_code(const struct observations *observations);
/* Whether any row runs on both threads of a core. */
bool observations_have_siblings(const struct observations *observations);

/* Relative errors, as shares of what was measured. */
struct errors {
    double median, p90, worst; /* NaN if there are none */
    int count;
};

static inline double relative_error(double predicted, double measured) {
    return (predicted > measured ? predicted - measured : measured - predicted) / measured;
}

/* Sorts the values. */
struct errors errors_of(double *values, int count);

static inline bool is_spinning_lock(enum structure_kind kind) {
    return kind == STRUCTURE_spin_lock || kind == STRUCTURE_ticket_lock ||
           kind == STRUCTURE_mcs_lock;
}
