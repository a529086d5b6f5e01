/* The curve jumps wherever an f changes, so a local search could stop at the wrong local maximum.
 * Branch and bound finds the global one: e and f never grow with pw, which gives an upper bound on
 * each interval. */
#include "peak.h"

#include <math.h>
#include <stdbool.h>

static const double TOLERANCE = 5e-7;

struct search {
    struct model_loop loop;
    struct peak best;
};

static struct prediction evaluate(struct search *search, double pw) {
    search->loop.pw = pw;
    struct prediction prediction = prediction_of(search->loop);
    if (prediction.average > search->best.throughput)
        search->best = (struct peak){.pw = pw, .throughput = prediction.average};
    return prediction;
}

static double upper_bound(struct model_loop loop, double left, const struct prediction *at_right) {
    loop.pw = left;
    return (estimate_throughput(loop, at_right->low.expansion, at_right->low.f) +
            estimate_throughput(loop, at_right->high.expansion, at_right->high.f)) /
           2;
}

static void refine(struct search *search, double left, double right,
                   const struct prediction *at_right) {
    if (upper_bound(search->loop, left, at_right) <= search->best.throughput * (1 + TOLERANCE))
        return;
    double middle = (left + right) / 2;
    struct prediction at_middle = evaluate(search, middle);
    bool left_first = at_middle.average >= at_right->average;
    if (left_first)
        refine(search, left, middle, &at_middle);
    refine(search, middle, right, at_right);
    if (!left_first)
        refine(search, left, middle, &at_middle);
}

/* A peak usually lies exactly at a jump, at a round number that bisection only approaches. */
static struct peak rounded(struct search *search) {
    struct peak found = search->best;
    for (int digits = 0; digits < 9 && found.pw > 0; digits++) {
        double step = pow(10, floor(log10(found.pw)) - digits);
        for (int up = 0; up <= 1; up++) {
            double pw = (floor(found.pw / step) + up) * step,
                   throughput = evaluate(search, pw).average;
            if (throughput >= found.throughput)
                return (struct peak){.pw = pw, .throughput = throughput};
        }
    }
    return found;
}

struct peak peak_of(struct model_loop loop) {
    /* From here on nothing fails or expands, and the curve only falls. */
    double uncontended = (2 * loop.threads - 1) * loop.retry.rlw;
    struct search search = {.loop = loop};
    evaluate(&search, 0);
    evaluate(&search, (loop.threads - 1) * loop.retry.rlw);
    struct prediction at_end = evaluate(&search, uncontended);
    refine(&search, 0, uncontended, &at_end);
    return rounded(&search);
}
