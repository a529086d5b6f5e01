#include "support/support.h"

#include "analysis/theory.h"
#include "model/peak.h"

SUITE(estimate);

static const double VECTOR_TOLERANCE = 1e-9;

static void check_side(const cJSON *expected, struct estimate estimate, double ticks_per_unit) {
    cr_assert(estimate.f == json_member(expected, "f")->valueint);
    assert_near(estimate.throughput * ticks_per_unit, number_at(expected, "throughput"),
                VECTOR_TOLERANCE);
    assert_near(estimate.expansion / ticks_per_unit, number_at(expected, "expansion"),
                VECTOR_TOLERANCE);
    assert_near(estimate.threads_in_loop, number_at(expected, "threads_in_loop"), VECTOR_TOLERANCE);
}

Test(estimate, matches_the_vectors) {
    cJSON *vectors = vectors_load("model.json"), *vector;
    cJSON_ArrayForEach(vector, vectors) {
        struct scenario scenario = scenario_of_json(json_member(vector, "scenario"));
        struct prediction prediction = prediction_of(theory_of(&scenario).loop);
        check_side(json_member(vector, "low"), prediction.low, (double)scenario.ticks_per_unit);
        check_side(json_member(vector, "high"), prediction.high, (double)scenario.ticks_per_unit);
        scenario_free(&scenario);
    }
    cJSON_Delete(vectors);
}

Test(estimate, is_a_finite_fixed_point_at_the_edges) {
    static const int THREADS[] = {1, 2, 7, 65536};
    static const double PW[] = {0, 0.3, 1, 1e3, 1e12}, CW[] = {0, 1, 1e6}, CC[] = {0, 1};
    for (int i = 0; i < 4 * 5 * 3 * 2 * 2; i++) {
        int cas = 1 + i / 120;
        double cc = CC[i / 60 % 2];
        struct model_loop loop = {THREADS[i % 4],
                                  PW[i / 4 % 5],
                                  {.rlw = 1 + CW[i / 20 % 3] + cas * cc, .cc = cc, .cas = cas}};
        for (enum estimate_side side = ESTIMATE_LOW; side <= ESTIMATE_HIGH; side++) {
            struct estimate estimate = estimate_of(loop, side);
            cr_assert(estimate.throughput > 0 && estimate.throughput * loop.retry.rlw <= 1 + 1e-12,
                      "case %d", i);
            cr_assert(estimate.expansion == 0 || (loop.threads > 1 && cc > 0), "case %d", i);
            assert_near(estimate_given(loop, side, estimate.threads_in_loop).threads_in_loop,
                        estimate.threads_in_loop, 1e-9);
        }
    }
}

Test(estimate, no_point_of_a_dense_scan_beats_the_peak) {
    struct stream stream = stream_of(5, STREAM_CASES, 0);
    for (int i = 0; i < 40; i++) {
        double cc = stream_between(&stream, 0, 3) * 40;
        struct model_loop loop = {
            .retry = {.rlw = cc + stream_between(&stream, 1, 900), .cc = cc, .cas = 1}};
        loop.threads = stream_between(&stream, 1, 40);
        struct peak peak = peak_of(loop);
        double best = 0;
        for (int step = 0; step <= 4000; step++) {
            loop.pw = step / 4000.0 * 2.5 * loop.threads * loop.retry.rlw;
            best = fmax(best, prediction_of(loop).average);
        }
        loop.pw = peak.pw;
        cr_assert(best <= peak.throughput * (1 + 1e-6) &&
                      prediction_of(loop).average == peak.throughput,
                  "case %d", i);
    }
}
