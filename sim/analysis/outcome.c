#include "outcome.h"

#include "batch_means.h"
#include "resolve.h"

#include "scenario/steps.h"

#include <stdlib.h>

static void summarise(struct outcome *outcome, struct runner runner, ticks_t duration) {
    outcome->tally = tally_copy(runner.tally);
    outcome->summary = summary_of(&outcome->scenario, runner.tally, (double)duration);
    outcome->summary.likely =
        likely_range_of(&outcome->scenario, outcome->summary.throughput,
                        outcome->summary.threads_in_loop / outcome->scenario.threads);
}

static bool add_details(const struct job *job, struct runner runner, struct outcome *outcome,
                        struct error *error) {
    struct cycle cycle = outcome->cycle;
    struct extent stop = job->scenario->stop.at;
    if (!cycle_transient(job, cycle, runner.state->now - 2 * cycle.period, &outcome->transient,
                         error) ||
        !successes_of_period(job, cycle, runner.state, &outcome->pool, &outcome->successes, error))
        return false;
    if (!extent_is_set(stop))
        stop.time = outcome->transient + 2 * cycle.period;
    return cycle_totals(job, runner, cycle, stop, &outcome->totals, &outcome->end, error);
}

static bool seek_cycle(struct job job, bool detailed, struct outcome *outcome,
                       struct error *error) {
    struct runner runner = runner_new(&job, (struct observer){0});
    struct limit stop = job.goal = limit_at(job.scenario->stop.at), cap = limit_none();
    cap.attempts = attempt_cap(job.scenario);
    bool open_ended = !extent_is_set(job.scenario->stop.at);
    if (open_ended)
        job.goal = cap;
    bool ok = cycle_find(&job, runner, cap, &outcome->cycle, error);
    /* The run must reach its stop anyway, and a cycle found on the way saves the rest. */
    if (ok && outcome->cycle.kind == CYCLE_NONE && !open_ended &&
        !limit_reached(stop, runner.state))
        ok = cycle_find(&job, runner, stop, &outcome->cycle, error);
    if (ok && outcome->cycle.kind != CYCLE_NONE) {
        summarise(outcome, runner, outcome->cycle.period);
        ok = !detailed || add_details(&job, runner, outcome, error);
    }
    runner_free(&runner);
    return ok;
}

static bool measure(struct job job, bool detailed, struct outcome *outcome, struct error *error) {
    struct runner runner = runner_new(&job, (struct observer){0});
    struct measured_window window;
    job.goal = limit_at(job.scenario->stop.at);
    if (!extent_is_set(job.scenario->stop.at))
        job.goal.attempts = attempt_cap(job.scenario);
    struct run_findings findings = {.pool = detailed ? &outcome->pool : NULL};
    bool ok = batches_measure(&job, runner, &window, error) &&
              runner_finish(&job, runner, &findings, error);
    if (ok) {
        outcome->profile = findings.profile;
        outcome->assumptions = findings.assumptions;
        outcome->most_failures = findings.most_failures;
        outcome->totals = runner.state->totals;
        outcome->end = runner.state->now;
        outcome->warmup = window.begin;
        outcome->length = window.length;
        outcome->length.found_no_cycle = !scenario_is_random(job.scenario);
        outcome->capped = outcome->length.found_no_cycle || window.length.is_imprecise;
        summarise(outcome, runner, outcome->end - window.begin);
        outcome->summary.ci_low = window.interval.low * (double)job.scenario->ticks_per_unit;
        outcome->summary.ci_high = window.interval.high * (double)job.scenario->ticks_per_unit;
    }
    runner_free(&runner);
    return ok;
}

bool simulate(const struct scenario *scenario, struct simulation how, struct outcome *outcome,
              struct error *error) {
    *outcome = (struct outcome){.most_failures = INT_MAX};
    outcome->scenario = resolve(scenario, &outcome->pool);
    outcome->assumptions = wait_assumptions_of(scenario);
    struct job job = {.scenario = &outcome->scenario,
                      .engine = how.engine,
                      .monitor = how.monitor,
                      .cure = how.cure};
    bool ok = scenario_is_random(scenario) || seek_cycle(job, how.detailed, outcome, error);
    ok = ok && (outcome->cycle.kind != CYCLE_NONE || measure(job, how.detailed, outcome, error));
    if (!ok)
        outcome_free(outcome);
    return ok;
}

void outcome_free(struct outcome *outcome) {
    free(outcome->tally);
    pool_free(&outcome->pool);
    *outcome = (struct outcome){0};
}

bool simulate_figures(const struct scenario *scenario, struct monitor monitor,
                      struct figures *figures, struct error *error) {
    struct outcome outcome;
    if (!simulate(scenario, (struct simulation){.monitor = monitor_nested(monitor)}, &outcome,
                  error))
        return false;
    *figures = (struct figures){outcome.summary,     outcome.cycle,  outcome.capped,
                                outcome.assumptions, outcome.length, outcome.most_failures};
    outcome_free(&outcome);
    return true;
}
