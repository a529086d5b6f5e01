#include "cycle.h"

const char *const CYCLE_NAMES[] = {"none", "cyclic", "periodic", "starving", NULL};

static struct totals totals_between(struct totals earlier, struct totals later) {
    return (struct totals){.attempts = later.attempts - earlier.attempts,
                           .successes = later.successes - earlier.successes,
                           .failures = later.failures - earlier.failures};
}

static void classify(const struct tally *tally, struct cycle *cycle) {
    cycle->kind = tally->given_up ? CYCLE_PERIODIC : CYCLE_CYCLIC;
    cycle->f = tally->per_thread[0].failures;
    for (int id = 0; id < tally->threads && cycle->kind != CYCLE_STARVING; id++) {
        if (tally->per_thread[id].successes == 0)
            cycle->kind = CYCLE_STARVING;
        else if (tally->per_thread[id].successes != 1 || tally->per_thread[id].failures != cycle->f)
            cycle->kind = CYCLE_PERIODIC;
    }
}

/* Brent's cycle detection: the state is compared with a snapshot, which is retaken at doubling
 * distances. The snapshot is taken as a pass ends, so it can only recur as a pass of the same
 * thread ends, and only those states are compared. */
static bool find_recurrence(const struct job *job, struct runner runner, struct limit give_up,
                            struct state *snapshot, struct cycle *cycle, struct error *error) {
    const struct state *state = runner.state;
    struct limit limit = give_up;
    limit.attempts = 0;
    int hint = 0;
    for (int64_t window = 4 * (int64_t)job->scenario->threads;;) {
        if (!advance(job, runner, limit, error))
            return false;
        if (limit.thread != UNSET && state_recurs(job->scenario, snapshot, state, &hint)) {
            cycle->period = state->now - snapshot->now;
            cycle->per_period = totals_between(snapshot->totals, state->totals);
            return true;
        }
        if (limit_reached(give_up, state))
            return true;
        if (state->totals.attempts > limit.attempts) {
            state_copy(job->scenario, snapshot, state);
            limit.thread = state->last_winner;
            limit.attempts = smaller(state->totals.attempts + window, give_up.attempts);
            window *= 2;
        }
    }
}

bool cycle_find(const struct job *job, struct runner runner, struct limit give_up,
                struct cycle *cycle, struct error *error) {
    *cycle = (struct cycle){0};
    struct state snapshot = state_new(job->scenario);
    bool ok = find_recurrence(job, runner, give_up, &snapshot, cycle, error);
    state_free(&snapshot);
    if (!ok || cycle->period == 0)
        return ok;
    /* Operations in the period just seen may have begun in the transient; in the next, none did. */
    tally_clear(runner.tally);
    if (!advance_to(job, runner, smaller(runner.state->now + cycle->period, MAX_TIME), error))
        return false;
    classify(runner.tally, cycle);
    return true;
}

/* Bisects on time with two runs that are one period apart. When their states match, both are
 * restored to the last states that did not. */
bool cycle_transient(const struct job *job, struct cycle cycle, ticks_t steady, ticks_t *transient,
                     struct error *error) {
    struct runner runners[2];
    struct state saved[2];
    for (int i = 0; i < 2; i++) {
        runners[i] = runner_new(job, (struct observer){0});
        saved[i] = state_new(job->scenario);
        state_copy(job->scenario, &saved[i], runners[i].state);
    }
    bool ok = true;
    int hint = 0;
    for (ticks_t unsteady = -1; ok && steady - unsteady > 1;) {
        ticks_t middle = unsteady + (steady - unsteady) / 2;
        ok = advance_to(job, runners[0], middle, error) &&
             advance_to(job, runners[1], middle + cycle.period, error);
        bool recurs = state_recurs(job->scenario, runners[0].state, runners[1].state, &hint);
        *(recurs ? &steady : &unsteady) = middle;
        for (int i = 0; i < 2; i++) {
            if (recurs)
                engine_restore(runners[i].engine, &saved[i]);
            else
                state_copy(job->scenario, &saved[i], runners[i].state);
        }
    }
    *transient = steady;
    for (int i = 0; i < 2; i++) {
        runner_free(&runners[i]);
        state_free(&saved[i]);
    }
    return ok;
}

bool cycle_totals(const struct job *job, struct runner runner, struct cycle cycle,
                  struct extent stop, struct totals *totals, ticks_t *end, struct error *error) {
    const struct state *state = runner.state;
    struct limit limit = limit_at(stop);
    bool overshot = limit_reached(limit, state);
    int64_t periods = 0;
    if (overshot) {
        runner = runner_new(job, (struct observer){0});
    } else {
        periods = (limit.time - state->now) / cycle.period;
        if (cycle.per_period.successes > 0)
            periods = smaller(periods, (limit.successes - state->totals.successes - 1) /
                                           cycle.per_period.successes);
        else if (stop.time == UNSET)
            return BAD_INPUT(error,
                             "stop.successes: is never reached, since from some time on every pass "
                             "is given up; use stop.time, or raise backoff.give_up");
        if ((wide_t)periods * cycle.per_period.attempts > MAX_TIME)
            return BAD_INPUT(error,
                             "stop: the run would pass the limit of 2^62 attempts; stop sooner");
        limit.time -= periods * cycle.period;
        limit.successes -= periods * cycle.per_period.successes;
    }
    bool ok = advance(job, runner, limit, error);
    *totals = runner.state->totals;
    *end = runner.state->now + periods * cycle.period;
    totals->attempts += periods * cycle.per_period.attempts;
    totals->successes += periods * cycle.per_period.successes;
    totals->failures += periods * cycle.per_period.failures;
    if (overshot)
        runner_free(&runner);
    return ok && (*end < MAX_TIME || refuse_overflow(job->scenario, error));
}
