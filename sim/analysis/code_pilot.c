#include "code_pilot.h"

#include "advance.h"
#include "resolve.h"

#include "record/summary.h"

#include <math.h>

enum { MOST_ACCESSES = 2000000 };

static struct code_pilot pilot_of(const struct scenario *scenario, struct runner runner,
                                  struct state warm, const struct run_findings *findings) {
    struct totals totals = runner.state->totals;
    double time = (double)larger(1, runner.state->now - warm.now);
    struct summary summary = summary_of(scenario, runner.tally, time);
    return (struct code_pilot){
        .operation_interval = time / (double)larger(1, totals.successes - warm.totals.successes),
        .attempt_interval = time / (double)larger(1, totals.attempts - warm.totals.attempts),
        .access_interval = time / (double)larger(1, totals.accesses - warm.totals.accesses),
        .attempt = fmax(1, summary.latency_p50 * (double)scenario->ticks_per_unit /
                               (1 + summary.failures_per_success)),
        .backs_off = findings->most_failures > 0,
        .assumptions = findings->assumptions};
}

bool code_pilot_run(const struct scenario *scenario, struct monitor monitor,
                    struct code_pilot *pilot, struct error *error) {
    struct pool pool = {0};
    struct scenario resolved = resolve(scenario, &pool);
    struct limit whole = limit_none(), warmup = limit_none();
    whole.successes = run_budget(scenario, BUDGET_PILOT);
    whole.accesses = MOST_ACCESSES;
    warmup.successes = whole.successes / 4;
    warmup.accesses = whole.accesses / 4;
    struct job job = {.scenario = &resolved, .monitor = monitor_nested(monitor), .goal = whole};
    struct runner runner = runner_new(&job, (struct observer){0});
    bool ok = advance(&job, runner, warmup, error) && runner_clear(&job, runner, error);
    struct state warm = *runner.state;
    struct run_findings findings = {0};
    ok = ok && advance(&job, runner, whole, error) && runner_finish(&job, runner, &findings, error);
    if (ok)
        *pilot = pilot_of(&resolved, runner, warm, &findings);
    runner_free(&runner);
    pool_free(&pool);
    return ok;
}

bool code_pilot_note(const struct scenario *scenario, struct monitor monitor, struct error *error) {
    struct code_pilot pilot = {.assumptions = wait_assumptions_of(scenario)};
    if (scenario->detail == DETAIL_CODE && !code_pilot_run(scenario, monitor, &pilot, error))
        return false;
    code_assumptions_note(&pilot.assumptions, monitor);
    return true;
}
