/* The machine that best explains some measurements. */
#pragma once

#include "base/parallel.h"
#include "fit_parameters.h"

struct fit {
    struct latencies latencies;
    struct errors fitted;       /* on the rows that it was fitted to */
    struct errors left_out;     /* on each row, from a fit that did not see it */
    bool loose[FIT_PARAMETERS]; /* the data leaves the knob free by a factor of 1.5 or more */
    int most_threads;
};

/* A fit sees at most this many rows, evenly spaced. */
enum { MOST_FITTED_ROWS = 96 };

/* What `known` gives of rc, cc, upgrade and exclusive_read is kept, its hits are where the
 * search starts, and its reclaim is the most that is tried. Without `validate`, `left_out` has no
 * rows, and it takes a third of the time. */
bool fit_machine(const struct observations *observations, struct latencies known, bool validate,
                 struct parallelism parallelism, struct fit *fit, struct error *error);

/* Gives the document a machine to read observations with. It keeps the unit and the clock rate. */
void fit_prepare(struct document *document, enum unit unit);
