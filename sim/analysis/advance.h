/* Running an engine in slices, so that a long run shows progress and can be stopped. */
#pragma once

#include "base/monitor.h"
#include "code/code_run.h"
#include "engine/engine.h"

/* A resolved scenario, and how to run it. */
struct job {
    const struct scenario *scenario;
    enum engine_kind engine;
    struct monitor monitor;
    struct limit goal; /* what progress is measured against */
};

/* An engine, or a run of compiled code, with a tally of its own. */
struct runner {
    struct engine *engine;
    struct code_run *code;
    struct tally *tally;
    const struct state *state;
};

struct runner runner_new(const struct job *job, struct observer observer);
void runner_free(struct runner *runner);

/* Like engine_run, but fails if it is interrupted or if exact time runs out first. */
bool advance(const struct job *job, struct runner runner, struct limit limit, struct error *error);
bool advance_to(const struct job *job, struct runner runner, ticks_t time, struct error *error);

/* Forgets what was counted so far, as at the end of a warm-up. */
bool runner_clear(const struct job *job, struct runner runner, struct error *error);
/* Ends the run. Compiled code is checked, and its figures are void unless this succeeds. */
bool runner_finish(const struct job *job, struct runner runner, struct error *error);

/* The most attempts to spend on finding a cycle or on tightening an interval. */
int64_t attempt_cap(const struct scenario *scenario);
/* The most to spend on outlasting a long wait. */
int64_t long_wait_attempt_cap(const struct scenario *scenario);
/* attempt_cap in accesses, of which an attempt of compiled code may make any number. */
int64_t access_cap(const struct scenario *scenario);

/* Sets the error for a run that would overflow exact time, and returns false. */
bool refuse_overflow(const struct scenario *scenario, struct error *error);
