/* The steady state of a deterministic run, found by exact recurrence of the engine's state. */
#pragma once

#include "advance.h"

enum cycle_kind { CYCLE_NONE, CYCLE_CYCLIC, CYCLE_PERIODIC, CYCLE_STARVING };
extern const char *const CYCLE_NAMES[];

struct cycle {
    enum cycle_kind kind;
    int64_t f; /* CYCLE_CYCLIC */
    ticks_t period;
    struct totals per_period;
};

/* Runs until the state recurs or `give_up` is reached. If it does recur, the runner ends in the
 * steady state, and its tally covers exactly one period. */
bool cycle_find(const struct job *job, struct runner runner, struct limit give_up,
                struct cycle *cycle, struct error *error);

/* The first instant from which the execution repeats. `steady` is a time known to be that late. */
bool cycle_transient(const struct job *job, struct cycle cycle, ticks_t steady, ticks_t *transient,
                     struct error *error);

/* The totals at the scenario's stop, and its time. The runner is in the steady state, and whole
 * periods from there are added rather than run. */
bool cycle_totals(const struct job *job, struct runner runner, struct cycle cycle,
                  struct extent stop, struct totals *totals, ticks_t *end, struct error *error);
