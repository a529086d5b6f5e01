/* One execution in virtual time. Callers need not ask whether it is of retry loops or of code. */
#pragma once

#include "code_assumptions.h"

#include "code/wait_log.h"
#include "engine/engine.h"

/* A resolved scenario, and how to run it. */
struct job {
    const struct scenario *scenario;
    enum engine_kind engine;
    struct monitor monitor;
    struct limit goal;      /* what progress is measured against */
    bool is_written;        /* every span goes to a file, which is far slower than simulating */
    struct line_cure cure;  /* a change to try on code */
    struct wait_log *waits; /* gets the waits of code, unless it is NULL */
    struct pool *wait_pool; /* keeps the names of their sites */
};

struct runner {
    const struct runner_type *type;
    union { /* only the type's own operations, and the search for a cycle, use these */
        struct engine *engine;
        struct code_run *code;
    };
    struct tally *tally;
    const struct state *state;
};

/* What a finished run knows beyond its tally. */
struct run_findings {
    struct pool *pool; /* set it to get the profile, which is kept there */
    struct profile profile;
    struct code_assumptions assumptions;
    int most_failures; /* no delay that begins after so many in a row would have had an effect */
};

/* The operations of a kind of runner. The functions below say what each does. */
struct runner_type {
    struct runner (*start)(const struct job *job, struct observer observer);
    void (*release)(struct runner runner);
    bool (*run)(const struct job *job, struct runner runner, struct limit limit,
                struct error *error);
    bool (*clear)(const struct job *job, struct runner runner, struct error *error);
    bool (*finish)(const struct job *job, struct runner runner, struct run_findings *findings,
                   struct error *error);
};

struct runner runner_new(const struct job *job, struct observer observer);
/* Takes a runner of all zeros too, and leaves one. */
void runner_free(struct runner *runner);

/* Forgets what was counted so far, as at the end of a warm-up. */
bool runner_clear(const struct job *job, struct runner runner, struct error *error);
/* Ends the run. Compiled code is checked, and its figures are void unless this succeeds. Pass NULL
 * for `findings` only if the tally is not needed either. */
bool runner_finish(const struct job *job, struct runner runner, struct run_findings *findings,
                   struct error *error);
