/* The machine that best explains some measurements. */
#pragma once

#include "base/parallel.h"
#include "fit/uncertainty/select_machines.h"
#include "fit/uncertainty/validation.h"

struct fit {
    struct latencies latencies;
    struct errors fitted;       /* on the rows that it was fitted to */
    struct errors left_out;     /* on each row, from a fit that did not see it */
    bool loose[FIT_PARAMETERS]; /* the data leaves it uncertain by a factor of 1.5 or more */
    int most_threads;
    struct machine_selection selection;
    struct law_fit law;
};

/* Finds a central machine and the others that explain the rows as well. It keeps any rc, cc,
 * upgrade and exclusive_read that `known` gives. Rows that no real machine could give are refused.
 * The law is fitted too if the rows `differ_in_threads` and in nothing else. */
bool fit_machine(const struct observations *observations, struct latencies known,
                 bool differ_in_threads, struct parallelism parallelism, struct fit *fit,
                 struct error *error);

/* For a calibration, whose many rows leave little doubt: one machine, with no cross-validation. The
 * search starts from the hit latencies of `known`, and tries no reclaim longer than its reclaim.
 * The rows of one and two threads alone settle the hits and the noise. The costly rows of more
 * threads, whose short simulations are noisy, then take part in a search over the few parameters
 * that remain. It is tried without the rows' hold_gap, and without their siblings_share if any has
 * siblings, and the best of the fits is kept. */
bool fit_probes(const struct observations *observations, struct latencies known,
                struct parallelism parallelism, struct fit *fit, struct error *error);

/* Replaces the document's machine with a placeholder, so that observations can be read before the
 * latencies are known. The placeholder has the given unit and keeps the clock rate, and in the same
 * unit what the machine says about running code. */
void fit_prepare(struct document *document, enum unit unit);
