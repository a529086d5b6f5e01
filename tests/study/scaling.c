#include "support/support.h"

#include "study/scaling.h"

SUITE(scaling);

static struct scaling scaling_knowing(const char *json, struct scaling_point known) {
    struct document document;
    struct scaling scaling;
    struct error error = {0};
    cr_assert(document_parse(json, "test", &document, &error), "%s", error.message);
    cr_assert(scaling_find((struct scaling_plan){&document, SCALING_QUICK, known},
                           (struct parallelism){0}, &scaling, &error),
              "%s", error.message);
    document_free(&document);
    return scaling;
}

static struct scaling scaling_of(const char *json) {
    return scaling_knowing(json, (struct scaling_point){0});
}

/* Points at 1, 2, 4 and 8 threads, each uncertain by that share. */
static struct scaling judged(const double throughputs[4], double noise) {
    struct scaling scaling = {.count = 4};
    for (int i = 0; i < scaling.count; i++)
        scaling.points[i] = (struct scaling_point){
            1 << i, throughputs[i], throughputs[i] * (1 - noise), throughputs[i] * (1 + noise), 0};
    scaling_judge(&scaling);
    return scaling;
}

Test(scaling, claims_only_what_exceeds_the_noise) {
    const double peaked[] = {1, 2, 3, 2.4}, rising[] = {1, 2, 3, 3.6}, level[] = {1, 2, 2.02, 2.01};
    cr_assert(judged(peaked, 0.01).trend == SCALING_FALLS && judged(peaked, 0.01).knee == 2);
    cr_assert(judged(rising, 0.01).trend == SCALING_RISES);
    cr_assert(judged(level, 0.01).trend == SCALING_LEVELS_OFF && judged(level, 0.01).knee == 1);
    cr_assert(judged(peaked, 0.2).trend == SCALING_UNCLEAR);
    cr_assert(judged(rising, 0.2).trend == SCALING_UNCLEAR);
    cr_assert(judged(level, 0.2).trend == SCALING_UNCLEAR);
}

/* From 5 threads on, the best period is P + 0.5 retries, so 8 threads are within 5% of 32. */
Test(scaling, the_ideal_memory_levels_off_at_one_success_a_retry) {
    struct scaling scaling = scaling_of("{\"threads\": 2, \"pw\": 3.5, \"cw\": 1, \"start\": [0, "
                                        "1], \"machine\": {\"memory\": \"ideal\"}}");
    cr_assert(scaling.trend == SCALING_LEVELS_OFF);
    cr_assert(scaling.points[scaling.knee].threads == 8);
    assert_near(scaling.points[scaling.knee].throughput, 8 / 8.5, 1e-12);
    assert_near(scaling.points[scaling.count - 1].throughput, 32 / 32.5, 1e-12);
    assert_near(scaling.points[0].throughput, 1 / 4.5, 1e-12);
}

/* Two threads that never meet do 2 operations in 4.5 retries. */
Test(scaling, uses_a_known_point_only_if_a_short_run_agrees) {
    const char *json =
        "{\"threads\": 2, \"pw\": 3.5, \"cw\": 1, \"machine\": {\"memory\": \"ideal\"}}";
    struct scaling near = scaling_knowing(json, (struct scaling_point){2, .throughput = 0.45}),
                   far = scaling_knowing(json, (struct scaling_point){2, .throughput = 0.40});
    assert_near(near.points[1].throughput, 0.45, 1e-12);
    assert_near(near.points[0].throughput, 1 / 4.5, 1e-12);
    assert_near(far.points[1].throughput, 2 / 4.5, 1e-12);
}

Test(scaling, stays_within_the_cores) {
    struct scaling scaling = scaling_of("{\"threads\": 2, \"pw\": 1e5, \"cw\": 1, \"machine\": "
                                        "{\"rc\": 5, \"cc\": 5, \"pairs\": [[], [5], [5, 5]]}}");
    cr_assert(scaling.trend == SCALING_RISES && scaling.uses_all_cores);
    cr_assert(scaling.points[scaling.count - 1].threads == 3);
}

Test(scaling, a_rise_on_the_machines_cores_says_nothing_of_more_threads_than_that) {
    struct scaling scaling =
        scaling_of("{\"threads\": 8, \"pw\": 1e5, \"cw\": 1, \"machine\": {\"rc\": 5, \"cc\": 5, "
                   "\"topology\": {\"cores_per_l3\": 2}}}");
    cr_assert(scaling.points[scaling.count - 1].threads == 2 && scaling.trend == SCALING_UNCLEAR);
}

Test(scaling, groups_that_fix_the_threads_have_no_trend) {
    struct scaling scaling =
        scaling_of("{\"groups\": [{\"name\": \"a\", \"threads\": 1, \"pw\": 9, \"cw\": 1}, "
                   "{\"name\": \"b\", \"threads\": 2, \"pw\": 5, \"cw\": 1}]}");
    cr_assert(scaling.count == 1 && scaling.trend == SCALING_UNCLEAR);
}
