/* The paper's statements, each as a test of one execution. These implement them in model/:
 *
 *   Equation 1           immediate_bounds_of
 *   Definition 1         cyclic_period
 *   Properties 1, 2      seed_failures
 *   Equation 2           seed_gap, cyclic_lagging_time
 *   Theorem 1            seed_gaps_fit
 *   Lemmas 1 to 4        seed_gap, as for Property 3
 *   Lemmas 5, 6          cyclic_throughput, cyclic_threads_in_loop
 *   Lemmas 7, 8          cyclic_failure_range
 *   Lemma 9              seed_even_time
 *   Corollary 1          cyclic_most_wasted
 *   Lemma 10             expansion_of, also tested against GSL's ODE solver
 *   Theorem 3            estimate_of
 *   Lemma 11, Theorem 4  loops_reduce
 *   Back-off (sec:bo)    peak_of, tested against a dense scan
 *
 * th.final is not printed, and the text assumes starts far enough apart; it is checked for any
 * start. The paper leaves the period of a weakly-formed seed open, and the checks give it f + 1
 * failures. */
#pragma once

#include "checks.h"

struct statement {
    const char *name;
    const char *printed_name; /* in the paper's full version */
    const char *source;       /* the label in its LaTeX source */
    const char *claim;
    /* Returns FINDING_NOT_APPLICABLE if the execution does not meet the statement's premises. */
    enum finding (*check)(const struct execution *execution, enum wording wording);
    const char *errata; /* of docs/errata.md, which explain its violations as printed; or NULL */
};

enum { STATEMENT_COUNT = 26 };
extern const struct statement STATEMENTS[STATEMENT_COUNT];
