/* Throughput, its bounds, and the estimates' fixed points. */
#include "judges.h"

#include <math.h>

static const double ROUNDING = 1e-12;

static double throughput_of(const struct evidence *evidence) {
    return (double)evidence->cycle.per_period.successes / (double)evidence->cycle.period;
}

static bool at_most(double value, double bound) {
    return value <= bound * (1 + ROUNDING);
}

static bool equals(double a, double b) {
    return at_most(a, b) && at_most(b, a);
}

enum ruling judge_immediate_bounds(const struct evidence *evidence, enum wording wording) {
    (void)wording;
    if (evidence->cycle.kind == CYCLE_NONE || !theory_retries_in_full(evidence->scenario))
        return RULING_SILENT;
    struct immediate_bounds bounds = immediate_bounds_of(evidence->theory.ideal);
    return ruling_of(
        at_most(throughput_of(evidence), fmin(bounds.thread_wise, bounds.system_wise)));
}

enum ruling judge_throughput(const struct evidence *evidence, enum wording wording) {
    (void)wording;
    if (!is_cyclic(evidence))
        return RULING_SILENT;
    return ruling_of(equals(throughput_of(evidence),
                            cyclic_throughput(evidence->theory.ideal, (int)evidence->cycle.f)));
}

enum ruling judge_threads_in_loop(const struct evidence *evidence, enum wording wording) {
    (void)wording;
    if (!is_cyclic(evidence))
        return RULING_SILENT;
    return ruling_of(
        equals((double)evidence->tally->in_loop / (double)evidence->cycle.period,
               cyclic_threads_in_loop(evidence->theory.ideal, (int)evidence->cycle.f)));
}

enum ruling judge_fewest_failures(const struct evidence *evidence, enum wording wording) {
    (void)wording;
    if (!is_cyclic(evidence))
        return RULING_SILENT;
    int fewest = evidence->theory.range.fewest;
    return ruling_of(
        evidence->cycle.f >= fewest &&
        at_most(throughput_of(evidence), cyclic_throughput(evidence->theory.ideal, fewest)));
}

static int most_failures(const struct evidence *evidence, enum wording wording) {
    return wording == WORDING_PRINTED
               ? cyclic_most_failures_as_printed(evidence->scenario->threads, evidence->theory.z)
               : evidence->theory.range.most;
}

enum ruling judge_most_failures(const struct evidence *evidence, enum wording wording) {
    if (!is_cyclic(evidence))
        return RULING_SILENT;
    int most = most_failures(evidence, wording);
    return ruling_of(
        evidence->cycle.f <= most &&
        at_most(cyclic_throughput(evidence->theory.ideal, most), throughput_of(evidence)));
}

/* The f whose period the starts divide evenly, or UNSET. */
static int64_t even_seed_of(const struct evidence *evidence) {
    int threads = evidence->scenario->threads;
    if (!evidence->proven || threads == 1)
        return UNSET;
    const ticks_t *starts = evidence->scenario->start.times.items;
    ticks_t step = starts[1] - starts[0], rlw = llround(evidence->theory.ideal.rlw),
            retries = step * threads - llround(evidence->theory.ideal.pw);
    for (int id = 2; id < threads; id++)
        if (starts[id] - starts[id - 1] != step)
            return UNSET;
    return retries >= rlw && retries % rlw == 0 ? retries / rlw - 1 : UNSET;
}

enum ruling judge_seed_reaches(const struct evidence *evidence, enum wording wording) {
    int64_t f = even_seed_of(evidence);
    if (f < evidence->theory.range.fewest || f > most_failures(evidence, wording))
        return RULING_SILENT;
    return ruling_of(is_cyclic_with(evidence, f));
}

enum ruling judge_most_wasted(const struct evidence *evidence, enum wording wording) {
    (void)wording;
    if (!is_cyclic(evidence))
        return RULING_SILENT;
    return ruling_of(evidence->cycle.f - evidence->theory.range.fewest <=
                     cyclic_most_wasted(evidence->scenario->threads));
}

/* w (w + r) < P is what it takes, and w^2 <= P - 1, so r < 1 / w is small enough. */
enum ruling judge_most_wasted_reached(const struct evidence *evidence, enum wording wording) {
    (void)wording;
    int threads = evidence->scenario->threads, wasted = cyclic_most_wasted(threads);
    struct retry_ratio z = evidence->theory.z;
    if (even_seed_of(evidence) != wasted || retry_ratio_q(z) + 1 != threads ||
        (wide_t)(z.pw % z.rlw) * wasted >= z.rlw)
        return RULING_SILENT;
    return ruling_of(is_cyclic_with(evidence, evidence->theory.range.fewest + wasted));
}

static bool is_smallest_fixed_point(struct model_loop loop, enum estimate_side side) {
    enum { SCAN = 100 };
    double x = estimate_of(loop, side).threads_in_loop;
    bool holds = fabs(estimate_given(loop, side, x).threads_in_loop - x) <= 1e-9 * x;
    for (int i = 0; i < SCAN && holds; i++)
        holds = estimate_given(loop, side, x * i / SCAN).threads_in_loop > x * i / SCAN;
    return holds;
}

enum ruling judge_fixed_point(const struct evidence *evidence, enum wording wording) {
    (void)wording;
    struct model_loop loop = evidence->theory.loop;
    if (loop.retry.cc == 0)
        return RULING_SILENT;
    return ruling_of(is_smallest_fixed_point(loop, ESTIMATE_LOW) &&
                     is_smallest_fixed_point(loop, ESTIMATE_HIGH));
}
