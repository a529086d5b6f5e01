#include "advance.h"

#include <math.h>
#include <stdlib.h>

enum { SLICE_ATTEMPTS = 1 << 20 };

struct runner runner_new(const struct job *job, struct observer observer) {
    if (job->scenario->detail == DETAIL_CODE) {
        struct code_run *code = code_run_new(job->scenario, observer);
        return (struct runner){
            .code = code, .tally = code_run_tally(code), .state = code_run_state(code)};
    }
    struct runner runner = {
        .tally = tally_with_groups(job->scenario->threads, job->scenario->groups.count)};
    runner.engine = engine_new(
        job->scenario,
        (struct engine_options){.kind = job->engine, .tally = runner.tally, .observer = observer});
    runner.state = engine_state(runner.engine);
    return runner;
}

void runner_free(struct runner *runner) {
    if (runner->code) {
        code_run_free(runner->code);
        return;
    }
    engine_free(runner->engine);
    free(runner->tally);
}

static double progress(struct limit goal, const struct state *state) {
    return fmax(fmax((double)state->now / (double)goal.time,
                     (double)state->totals.successes / (double)goal.successes),
                (double)state->totals.attempts / (double)goal.attempts);
}

bool refuse_overflow(const struct scenario *scenario, struct error *error) {
    return BAD_INPUT(error,
                     "stop: the run would pass the limit of exact time, %.4g %s; "
                     "stop sooner, or use fewer decimals",
                     scenario_units(scenario, (double)MAX_TIME),
                     UNIT_NAMES[scenario->machine.unit]);
}

bool advance(const struct job *job, struct runner runner, struct limit limit, struct error *error) {
    const struct state *state = runner.state;
    for (;;) {
        struct limit slice = limit;
        slice.attempts = smaller(limit.attempts, state->totals.attempts + SLICE_ATTEMPTS);
        int64_t marked =
            limit.thread == UNSET ? 0 : runner.tally->per_thread[limit.thread].successes;
        if (!runner.code)
            engine_run(runner.engine, slice);
        else if (!code_run_advance(runner.code, slice, job->monitor, error))
            return false;
        if (state->now >= MAX_TIME)
            return refuse_overflow(job->scenario, error);
        if (!monitor_continue(job->monitor, progress(job->goal, state), error))
            return false;
        /* A pause short of the slice's end is at a pass of that thread, perhaps one given up. */
        if (limit_reached(limit, state) ||
            (limit.thread != UNSET && (runner.tally->per_thread[limit.thread].successes > marked ||
                                       !limit_reached(slice, state))))
            return true;
    }
}

bool advance_to(const struct job *job, struct runner runner, ticks_t time, struct error *error) {
    return advance(job, runner, limit_at((struct extent){.time = time, .successes = UNSET}), error);
}

bool runner_clear(const struct job *job, struct runner runner, struct error *error) {
    tally_clear(runner.tally);
    return !runner.code || code_run_clear_profile(runner.code, job->monitor, error);
}

bool runner_finish(const struct job *job, struct runner runner, struct error *error) {
    return !runner.code || code_run_finish(runner.code, job->monitor, NULL, NULL, error);
}

/* A period under full contention has P^2 attempts. Compiled code has no period to find. */
int64_t attempt_cap(const struct scenario *scenario) {
    int64_t threads = scenario->threads;
    int64_t cap = scenario->stop.max_attempts;
    if (cap == UNSET)
        cap = scenario->detail == DETAIL_CODE
                  ? 5000000
                  : clamped(20000 * threads * threads, 2000000, 200000000);
    return larger(1, cap / larger(1, scenario->stop.repeats));
}

int64_t long_wait_attempt_cap(const struct scenario *scenario) {
    enum { LOOP_ATTEMPTS = 20000000 }; /* about a second */
    if (scenario->stop.max_attempts != UNSET || scenario->detail == DETAIL_CODE)
        return attempt_cap(scenario);
    return LOOP_ATTEMPTS / larger(1, scenario->stop.repeats);
}

int64_t access_cap(const struct scenario *scenario) {
    enum { ACCESSES_PER_ATTEMPT = 10 };
    return ACCESSES_PER_ATTEMPT * attempt_cap(scenario);
}
