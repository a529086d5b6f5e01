/* The other loads at which `tune` tries a setting: fewer threads, more parallel work, both at once,
 * and twice the threads. */
#pragma once

#include "score_backoff.h"

enum load_kind { LOAD_LIGHTER, LOAD_GIVEN, LOAD_DOUBLED };

/* A long run settles what a short one leaves in doubt. */
enum load_run { RUN_SHORT, RUN_LONG, RUN_LENGTHS };

struct load {
    int point, threads;
    double work; /* the mean parallel work in a pass, in the scenario's unit */
    enum load_kind kind;
    bool is_coarse;                 /* the search tries it; the rest are for the winner */
    bool has_failed;                /* the scenario does not run there even without back-off */
    double optimism;                /* by how much a short run has overstated a gain here */
    double baseline[RUN_LENGTHS];   /* the throughput without back-off; 0 until it is needed */
    int most_failures[RUN_LENGTHS]; /* in a row in that run, as in struct run_findings */
    bool has_collapsed;             /* without back-off, most attempts fail */
};

/* Loads of few threads are the cheapest to run, and the likeliest to show a loss. */
static inline bool load_comes_first(const struct load *load) {
    enum { FEW_THREADS = 16 };
    return load->threads <= FEW_THREADS;
}

/* The loads of each point that has no heavier one in the grid. Those of the heaviest come first. */
struct load_ladder {
    const struct search_space *space;
    struct load *loads;
    int count;
};

void load_ladder_build(const struct search_space *space, struct load_ladder *ladder);
void load_ladder_free(struct load_ladder *ladder);

/* Fills in a baseline if it is missing. One thread at a time may do so for a load. */
bool load_prepare(const struct search_space *space, struct load *load, enum load_run length,
                  struct trial_context *context);
/* The load must be prepared for that length, and must not have failed. */
bool load_compare(const struct search_space *space, const struct load *load, enum load_run length,
                  struct setting setting, struct trial_context *context, struct load_gain *gain);

/* Keeps the gain in the candidate's `lighter` or `doubled`, if it is the least so far. */
void load_note_gain(struct candidate *candidate, enum load_kind kind, struct load_gain gain);
