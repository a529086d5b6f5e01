#include "support/support.h"

SUITE(cycle);

static struct runner plain_runner(const struct scenario *scenario) {
    return runner_new(&(struct job){.scenario = scenario, .engine = ENGINE_PLAIN},
                      (struct observer){0});
}

static bool repeats_from(const struct outcome *outcome, ticks_t time) {
    struct runner early = plain_runner(&outcome->scenario), late = plain_runner(&outcome->scenario);
    engine_run(early.engine, limit_at((struct extent){time, UNSET}));
    engine_run(late.engine, limit_at((struct extent){time + outcome->cycle.period, UNSET}));
    bool recurs = state_recurs(&outcome->scenario, early.state, late.state, &(int){0});
    runner_free(&early);
    runner_free(&late);
    return recurs;
}

Test(cycle, jumping_ahead_equals_running_there) {
    struct stream stream = stream_of(4, STREAM_CASES, 0);
    int kinds[4] = {0};
    for (int i = 0; i < 1200; i++) {
        struct scenario scenario = (i < 600 ? tie_heavy_scenario : varied_scenario)(&stream, true);
        scenario.stop.max_attempts = 20000;
        *(scenario.stop.at.time == UNSET ? &scenario.stop.at.successes : &scenario.stop.at.time) *=
            stream_between(&stream, 1, 40);
        struct outcome outcome = outcome_of(&scenario);
        struct runner runner = plain_runner(&outcome.scenario);
        engine_run(runner.engine, limit_at(scenario.stop.at));
        struct totals totals = runner.state->totals;
        cr_assert(totals.attempts == outcome.totals.attempts &&
                      totals.successes == outcome.totals.successes &&
                      totals.failures == outcome.totals.failures &&
                      runner.state->now == outcome.end,
                  "%s", scenario.description);
        if (outcome.cycle.kind != CYCLE_NONE)
            cr_assert(
                repeats_from(&outcome, outcome.transient) &&
                    (outcome.transient == 0 || !repeats_from(&outcome, outcome.transient - 1)),
                "%s", scenario.description);
        kinds[outcome.cycle.kind]++;
        runner_free(&runner);
        outcome_free(&outcome);
        scenario_free(&scenario);
    }
    cr_assert(kinds[CYCLE_CYCLIC] > 20 && kinds[CYCLE_PERIODIC] > 20 && kinds[CYCLE_STARVING] > 20);
}

#define WASTEFUL "'pw':3.75,'cw':1.8,'start':[0,1.05,1.2,6.75],'machine':{'memory':'ideal'}"

Test(cycle, a_trillion_successes_have_exact_totals) {
    struct scenario near = scenario_from("{" WASTEFUL ",'stop':{'successes':400}}"),
                    far = scenario_from("{" WASTEFUL ",'stop':{'successes':1e12}}");
    struct outcome a = outcome_of(&near), b = outcome_of(&far);
    cr_assert(b.totals.successes == 1000000000000 &&
              b.totals.failures - a.totals.failures == 2 * (1000000000000 - 400));
    cr_assert(b.end - a.end == (1000000000000 - 400) / 4 * a.cycle.period);
    outcome_free(&a);
    outcome_free(&b);
    scenario_free(&near);
    scenario_free(&far);
}

Test(cycle, gaps_order_and_latency_of_the_wasted_retry) {
    struct scenario scenario = scenario_from("{" WASTEFUL "}");
    struct outcome outcome = outcome_of(&scenario);
    /* In ticks of 0.05. The successes start at 0, 2.85, 4.8 and 6.75 of a period of 9.15. */
    static const ticks_t FIRST[] = {12, 21, 3, 3}, SECOND[] = {15, 33, 24, 6};
    ticks_t *second = successes_gaps(outcome.successes, 2);
    cr_assert(outcome.successes.count == 4 && scenario.ticks_per_unit == 20);
    for (int n = 0; n < 4; n++)
        cr_assert(outcome.successes.order[n] == n && outcome.successes.gaps[n] == FIRST[n] &&
                  second[n] == SECOND[n]);
    assert_near(outcome.summary.latency_p50, 5.4, 1e-12);
    assert_near(outcome.summary.threads_in_loop, 4 * 5.4 / 9.15, 1e-12);
    cr_assert(outcome.summary.streaks[2] == 1 && outcome.summary.fairness == 1);
    free(second);
    outcome_free(&outcome);
    scenario_free(&scenario);
}

Test(cycle, none_is_claimed_beyond_the_cap) {
    struct scenario scenario =
        scenario_from("{'pw':1.5,'cw':1,'start':[0,1e6],'stop':{'max_attempts':1000}}");
    struct outcome outcome = outcome_of(&scenario);
    cr_assert(outcome.cycle.kind == CYCLE_NONE && outcome.capped);
    outcome_free(&outcome);
    scenario_free(&scenario);
}
