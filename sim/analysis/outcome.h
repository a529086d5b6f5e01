/* Simulates a scenario, and says what the execution shows. */
#pragma once

#include "code_assumptions.h"
#include "gaps.h"
#include "run_length.h"
#include "tie_check.h"

#include "record/summary.h"

struct simulation {
    enum engine_kind engine;
    struct monitor monitor;
    bool detailed;         /* also find the transient, the gaps and a deterministic run's totals */
    struct line_cure cure; /* a change to try on code */
};

struct outcome {
    struct scenario scenario; /* resolved */
    struct cycle cycle;
    struct tally *tally; /* over one period, or else from the warm-up to the end */
    struct summary summary;
    bool capped; /* the cap ended the search for a cycle, or for the precision */
    struct run_length length;
    struct tie_check ties; /* from simulate_checking_ties */
    struct totals totals;  /* of the attempts that end by `end` */
    ticks_t end;
    ticks_t warmup;    /* if there is no cycle */
    ticks_t transient; /* if there is a cycle */
    struct successes successes;
    struct profile profile; /* of compiled code, if the simulation was detailed */
    struct code_assumptions assumptions;
    int most_failures; /* as in struct run_findings */
    struct pool pool;
};

/* The scenario must outlive the outcome. Nothing is left to free after a failure. */
bool simulate(const struct scenario *scenario, struct simulation how, struct outcome *outcome,
              struct error *error);
void outcome_free(struct outcome *outcome);

/* Whether the run is long enough that a thread without a success is no accident. */
static inline bool outcome_tells_starvation(const struct outcome *outcome) {
    return outcome->totals.successes >= 10 * (int64_t)outcome->scenario.threads;
}

/* The part of an outcome that needs no freeing, for callers that run many simulations. */
struct figures {
    struct summary summary;
    struct cycle cycle;
    bool capped;
    struct code_assumptions assumptions;
    struct run_length length;
    int most_failures;
};

bool simulate_figures(const struct scenario *scenario, struct monitor monitor,
                      struct figures *figures, struct error *error);
