/* The CSV of a sweep, the same for both programs. */
#pragma once

#include "arguments.h"

#include "study/sweep.h"

extern const struct option_spec OPTION_VARY;

struct sheet {
    struct document document;
    struct grid grid;
    int loops;          /* the most that a point has */
    const char *source; /* "simulated" or "measured" */
};

/* Takes the document over. The grid is from --vary, or else the document's own without the keys
 * that --set pins. Free the sheet even after a failure. */
bool sheet_open(struct document document, const struct arguments *arguments, struct sheet *sheet,
                struct error *error);
void sheet_free(struct sheet *sheet);
/* Fails if nothing is varied. */
bool sheet_require_keys(const struct sheet *sheet, struct error *error);

/* A line is these, any more cells, and then its end. */
void sheet_add_header(struct text *line, const struct sheet *sheet);
void sheet_add_row(struct text *line, const struct sheet *sheet, int64_t point,
                   const struct point_result *result);
/* Adds a comma, and the value unless it is NaN. */
void sheet_add_number(struct text *line, double value);

/* The whole table in memory. */
bool sheet_simulate(const struct sheet *sheet, struct crew crew, struct text *csv,
                    struct error *error);
