/* What the paper's statements are judged on: one deterministic execution, into its steady state. */
#pragma once

#include "cycle.h"
#include "theory.h"

#include "model/seed.h"

/* A successful attempt in the longest loop. */
struct win {
    int thread;
    ticks_t start;
    int64_t failures; /* just before it */
    int next;         /* the same thread's next win, or UNSET */
};

struct evidence {
    const struct scenario *scenario;
    struct monitor monitor;
    struct theory theory;
    struct cycle cycle;  /* CYCLE_NONE if work is random, or the search was capped */
    struct tally *tally; /* over one period */
    struct win *wins;    /* from time 0 to at least two periods into the steady state */
    int win_count;
    int64_t failures_elsewhere; /* outside the longest loop, since time 0 */
    bool single;                /* one loop, and the theorems' assumptions other than r != 0 */
    bool proven;                /* and r != 0 */
};

/* The scenario must be resolved, and outlive the evidence. Free it even after a failure. */
bool evidence_gather(const struct scenario *scenario, struct monitor monitor,
                     struct evidence *evidence, struct error *error);
void evidence_free(struct evidence *evidence);

/* The seed of `count` consecutive wins. Release `times` with free().
 *
 * The tie-break acts as if thread i ran i instants late. With `untied`, every length is scaled up
 * and that lateness is added, which gives the same execution with no ties in it. */
struct seed evidence_seed(const struct evidence *evidence, const struct win *wins, int count,
                          bool untied);

/* The definition: the P wins from `first` are of P threads, and each then fails f(S) times. */
bool evidence_well_formed(const struct evidence *evidence, int first);
/* The same for the start times, which also needs every first attempt to succeed. */
bool evidence_starts_well_formed(const struct evidence *evidence);
