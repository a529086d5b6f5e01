#include "support/support.h"

#include "record/statistics.h"

SUITE(statistics);

Test(statistics, a_medians_interval_uses_the_tabulated_ranks) {
    double values[20];
    for (int i = 0; i < 20; i++)
        values[i] = 20 - i;
    struct interval interval = statistics_median_interval(values, 20);
    cr_assert(interval.low == 6 && interval.high == 15);
    cr_assert(isnan(statistics_median_interval(values, 5).low));
}

Test(statistics, students_interval) {
    assert_near(statistics_interval(0, (double[]){1, 2, 3}, 3).high, 4.302653 / sqrt(3), 1e-6);
}

Test(statistics, latency_quantiles_are_within_a_bin) {
    struct tally *tally = tally_new(1);
    cr_assert(tally_latency(tally, 0.5) == UNSET);
    for (int latency = 1; latency <= 100000; latency++)
        tally_operation(tally, latency, 0);
    assert_near(tally_latency(tally, 0.5), 50000, 1.0 / 128);
    assert_near(tally_latency(tally, 0.99), 99000, 1.0 / 128);
    cr_assert(tally_latency(tally, 1) == 100000);
    free(tally);
}
