#include "runner.h"

#include "scenario/steps.h"

#include "code/code_run.h"

#include <stdlib.h>

static struct runner loops_start(const struct job *job, struct observer observer) {
    struct tally *tally = tally_with_groups(job->scenario->threads, job->scenario->groups.count);
    struct engine *engine = engine_new(
        job->scenario,
        (struct engine_options){.kind = job->engine, .tally = tally, .observer = observer});
    return (struct runner){.engine = engine, .tally = tally, .state = engine_state(engine)};
}

static void loops_release(struct runner runner) {
    engine_free(runner.engine);
    free(runner.tally);
}

static bool loops_run(const struct job *job, struct runner runner, struct limit limit,
                      struct error *error) {
    (void)job, (void)error;
    engine_run(runner.engine, limit);
    return true;
}

static bool loops_clear(const struct job *job, struct runner runner, struct error *error) {
    (void)job, (void)error;
    tally_clear(runner.tally);
    return true;
}

/* The tally lacks the operations that were given up, and those of the warm-up, which with constant
 * times decide the rest of the run. */
static int longest_streak(const struct scenario *scenario, const struct tally *tally) {
    int streak = LONGEST_STREAK;
    while (streak > 0 && tally->streaks[streak] == 0)
        streak--;
    return streak < LONGEST_STREAK && tally->given_up == 0 && scenario_has_random_work(scenario)
               ? streak
               : INT_MAX;
}

static bool loops_finish(const struct job *job, struct runner runner, struct run_findings *findings,
                         struct error *error) {
    (void)error;
    if (!findings)
        return true;
    engine_count_unfinished(runner.engine);
    findings->assumptions = wait_assumptions_of(job->scenario);
    findings->most_failures = longest_streak(job->scenario, runner.tally);
    return true;
}

static struct runner code_start(const struct job *job, struct observer observer) {
    struct code_run *code = code_run_new(job->scenario, observer, job->cure);
    if (job->waits)
        code_run_log_waits(code, job->waits, job->wait_pool);
    return (struct runner){
        .code = code, .tally = code_run_tally(code), .state = code_run_state(code)};
}

static void code_release(struct runner runner) {
    code_run_free(runner.code);
}

static bool code_run(const struct job *job, struct runner runner, struct limit limit,
                     struct error *error) {
    return code_run_advance(runner.code, limit, job->monitor, error);
}

static bool code_clear(const struct job *job, struct runner runner, struct error *error) {
    tally_clear(runner.tally);
    return code_run_clear_profile(runner.code, job->monitor, error);
}

static bool code_finish(const struct job *job, struct runner runner, struct run_findings *findings,
                        struct error *error) {
    struct pool *pool = findings ? findings->pool : NULL;
    if (!code_run_finish(runner.code, job->monitor, pool ? &findings->profile : NULL, pool, error))
        return false;
    if (findings) {
        findings->assumptions =
            code_assumptions_of(job->scenario, code_run_used_costs(runner.code));
        findings->most_failures = code_run_most_failures(runner.code);
    }
    return true;
}

static const struct runner_type RUNNER_TYPES[] = {
    [DETAIL_LOOPS] = {loops_start, loops_release, loops_run, loops_clear, loops_finish},
    [DETAIL_CODE] = {code_start, code_release, code_run, code_clear, code_finish}};

struct runner runner_new(const struct job *job, struct observer observer) {
    const struct runner_type *type = &RUNNER_TYPES[job->scenario->detail];
    struct runner runner = type->start(job, observer);
    runner.type = type;
    return runner;
}

void runner_free(struct runner *runner) {
    if (runner->type)
        runner->type->release(*runner);
    *runner = (struct runner){0};
}

bool runner_clear(const struct job *job, struct runner runner, struct error *error) {
    return runner.type->clear(job, runner, error);
}

bool runner_finish(const struct job *job, struct runner runner, struct run_findings *findings,
                   struct error *error) {
    return runner.type->finish(job, runner, findings, error);
}
