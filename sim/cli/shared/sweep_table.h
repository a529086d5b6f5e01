/* The CSV of a sweep, the same for both programs. */
#pragma once

#include "arguments.h"

#include "study/sweep.h"

extern const struct option_spec OPTION_VARY;

struct sweep_table {
    struct document document;
    struct grid grid;
    int loops;          /* the most that a point has */
    const char *source; /* "simulated" or "measured" */
};

/* Takes the document over. The grid is from --vary, or else the document's own without the keys
 * that --set pins. Free the sheet even after a failure. */
bool sweep_table_open(struct document document, const struct arguments *arguments,
                      struct sweep_table *sweep_table, struct error *error);
void sweep_table_free(struct sweep_table *sweep_table);
/* Fails if nothing is varied. */
bool sweep_table_require_keys(const struct sweep_table *sweep_table, struct error *error);

/* A line is these, any more cells, and then its end. */
void sweep_table_add_header(struct text *line, const struct sweep_table *sweep_table);
void sweep_table_add_row(struct text *line, const struct sweep_table *sweep_table, int64_t point,
                         const struct point_result *result);
/* Adds a comma, and the value unless it is NaN. */
void sweep_table_add_number(struct text *line, double value);

/* The whole table in memory. */
bool sweep_table_simulate(const struct sweep_table *sweep_table, struct parallelism parallelism,
                          struct text *csv, struct error *error);
