#include "support/support.h"

#include "sampling/backoff_table.h"
#include "scenario/work.h"

SUITE(sampler);

static void check_moments(const char *work, double mean, double sd) {
    enum { DRAWS = 400000 };
    struct scenario scenario = scenario_from("{'threads':1,'pw':%s,'cw':1}", work);
    struct sampler sampler = sampler_of(&scenario.loops.items->pw, scenario.ticks_per_unit);
    struct stream stream = stream_of(1, STREAM_PARALLEL, 0);
    double sum = 0, squares = 0;
    for (int i = 0; i < DRAWS; i++) {
        double draw = scenario_units(&scenario, (double)sampler_draw(&sampler, &stream));
        sum += draw;
        squares += (draw - mean) * (draw - mean);
    }
    assert_near(sum / DRAWS, mean, 4 * sd / mean / sqrt(DRAWS));
    assert_near(sqrt(squares / DRAWS), sd, 0.01);
    assert_near(scenario_units(&scenario, work_mean(&scenario.loops.items->pw)), mean, 1e-9);
    sampler_free(&sampler);
    scenario_free(&scenario);
}

Test(sampler, each_distribution_has_its_mean_and_deviation) {
    check_moments("{'dist':'exponential','mean':1}", 1, 1);
    check_moments("{'dist':'uniform','min':1,'max':2}", 1.5, 1 / sqrt(12));
    check_moments("{'dist':'uniform','mean':3}", 3, sqrt(3));
    check_moments("{'dist':'poisson','mean':2.5}", 2.5, sqrt(2.5));
    check_moments("{'dist':'poisson','mean':1e10}", 1e10, 1e5);
    check_moments("{'dist':'normal','mean':100,'sd':7}", 100, 7);
    check_moments("{'dist':'normal','mean':0,'sd':1}", sqrt(2 / M_PI), sqrt(1 - 2 / M_PI));
    check_moments("{'dist':'empirical','values':[1,5],'weights':[3,1]}", 2, sqrt(3));
    check_moments("{'dist':'empirical','values':[1,3],'mean':20}", 20, 10);
}

Test(sampler, streams_differ_by_thread_purpose_and_every_bit_of_the_seed) {
    uint64_t first = stream_of(0, STREAM_PARALLEL, 0).state;
    cr_assert(first != stream_of(0, STREAM_PARALLEL, 1).state &&
              first != stream_of(0, STREAM_RETRY, 0).state);
    for (int bit = 0; bit < 63; bit++)
        cr_assert(first != stream_of(INT64_C(1) << bit, STREAM_PARALLEL, 0).state);
}

Test(sampler, a_backoff_table_gives_the_same_delays_from_the_same_random_numbers) {
    const char *stages =
        "{'policy':'constant','step':7,'then':{'after':4,'policy':'linear','step':9,'wait':'yield',"
        "'jitter':0.5,'then':{'after':70,'policy':'constant','step':5,'wait':'sleep','jitter':1}}}";
    const char *const backoffs[] = {
        "{'policy':'exponential','step':500,'max':32000,'jitter':1}",
        "{'policy':'linear','step':3,'jitter':0.3}",
        "{'policy':'constant','step':0,'jitter':1,'after':2}", stages,
        "{'policy':'exponential','step':2,'factor':1.05,'max':900,'wait':'sleep','jitter':0.5}"};
    for (int i = 0; i < COUNT_OF(backoffs); i++) {
        struct scenario scenario = scenario_from(
            "{'threads':2,'pw':1,'cw':1,'machine':{'costs':{'yield':20,'sleep':30}},'backoff':%s}",
            backoffs[i]);
        struct backoff_table table;
        backoff_table_fill(&table, &scenario.backoff);
        struct stream direct = stream_of(1, STREAM_RETRY, 0), tabulated = direct;
        for (int failures = 1; failures < 3 * TABULATED_FAILURES; failures++)
            cr_assert(backoff_table_draw(&table, failures, &tabulated) ==
                              backoff_draw(&scenario.backoff, failures, &direct) &&
                          tabulated.state == direct.state,
                      "%s after %d failures", backoffs[i], failures);
        scenario_free(&scenario);
    }
}
