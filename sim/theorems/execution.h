/* What the paper's statements are judged on: one deterministic execution, into its steady state. */
#pragma once

#include "analysis/cycle.h"
#include "analysis/theory.h"

#include "model/seed.h"

/* A successful attempt in the longest loop. */
struct success {
    int thread;
    ticks_t start;
    int64_t failures; /* just before it */
    int next;         /* the same thread's next win, or UNSET */
};

struct execution {
    const struct scenario *scenario;
    struct monitor monitor;
    struct theory theory;
    struct cycle cycle;        /* CYCLE_NONE if work is random, or the search was capped */
    struct tally *tally;       /* over one period */
    struct success *successes; /* from time 0 to at least two periods into the steady state */
    int success_count;
    int64_t failures_elsewhere; /* outside the longest loop, since time 0 */
    bool single;                /* one loop, and the theorems' assumptions other than r != 0 */
    bool proven;                /* and r != 0 */
};

/* The scenario must be resolved, and outlive the evidence. Free it even after a failure. */
bool execution_record(const struct scenario *scenario, struct monitor monitor,
                      struct execution *execution, struct error *error);
void execution_free(struct execution *execution);

/* The seed of `count` consecutive wins. Release `times` with free().
 *
 * The tie-break acts as if thread i ran i instants late. With `untied`, every length is scaled up
 * and that lateness is added, which gives the same execution with no ties in it. */
struct seed execution_seed(const struct execution *execution, const struct success *successes,
                           int count, bool untied);

/* The definition: the P wins from `first` are of P threads, and each then fails f(S) times. */
bool execution_well_formed(const struct execution *execution, int first);
/* The same for the start times, which also needs every first attempt to succeed. */
bool execution_starts_well_formed(const struct execution *execution);
