#include "support/support.h"

SUITE(batches);

/* One thread never fails, so its true throughput is 1 / (pw + cw). */
Test(batches, the_interval_covers_the_truth_about_95_times_in_100) {
    int covered = 0;
    for (int seed = 0; seed < 200; seed++) {
        struct scenario scenario = scenario_from("{'threads':1,'pw':{'dist':'exponential','mean':"
                                                 "90},'cw':10,'stop':{'successes':4000},'seed':%d}",
                                                 seed);
        struct outcome outcome = outcome_of(&scenario);
        covered += outcome.summary.ci_low <= 0.01 && outcome.summary.ci_high >= 0.01;
        cr_assert(outcome.totals.successes == 4000);
        outcome_free(&outcome);
        scenario_free(&scenario);
    }
    cr_assert(covered >= 180 && covered < 200, "%d", covered);
}

Test(batches, an_open_run_stops_at_its_precision) {
    struct scenario scenario = scenario_from("{'threads':8,'pw':{'dist':'exponential','mean':9000},"
                                             "'cw':300,'stop':{'precision':0.002}}");
    struct outcome outcome = outcome_of(&scenario);
    double half =
        (outcome.summary.ci_high - outcome.summary.ci_low) / 2 / outcome.summary.throughput;
    cr_assert(!outcome.capped && half <= 0.002 && half > 0.001, "%g", half);
    outcome_free(&outcome);
    scenario_free(&scenario);
}

Test(batches, the_warm_up_is_left_out) {
    struct scenario scenario = scenario_from("{'start':[50000],'pw':{'dist':'uniform','min':8,'max'"
                                             ":10},'cw':1,'warmup':50000,'stop':{'time':100000}}");
    struct outcome outcome = outcome_of(&scenario);
    assert_near(outcome.summary.throughput, 0.1, 0.01);
    outcome_free(&outcome);
    scenario_free(&scenario);
}

Test(batch_means, an_extension_outlasts_a_wait_only_if_it_can) {
    struct scenario scenario = scenario_from(
        "{'threads':4,'pw':{'dist':'exponential','mean':20},'cw':10,'stop':{'time':10000},"
        "'backoff':{'policy':'constant','step':3000}}");
    for (int extension = 0; extension <= 4; extension += 2) {
        struct figures figures;
        struct error error = {0};
        scenario.stop.extension = extension;
        cr_assert(simulate_figures(&scenario, (struct monitor){0}, &figures, &error));
        cr_assert(figures.length.is_too_short == (extension < 4));
        cr_assert(figures.length.measured ==
                  (extension < 4 ? 9000 : 30000) * scenario.ticks_per_unit);
    }
    scenario_free(&scenario);
}
