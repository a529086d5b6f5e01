#include "residuals.h"

#include "analysis/advance.h"
#include "analysis/resolve.h"

#include <math.h>

/* The assumed relative standard errors of a measured throughput, and of attempts per success. */
static const double THROUGHPUT_ERROR = 0.03, ATTEMPTS_ERROR = 0.1;

/* The attempts to share among the rows. With many rows their random errors average out, so each
 * simulation may be shorter. */
enum { ATTEMPTS_IN_ALL = 36000, CODE_ATTEMPTS = 600 };

struct rates {
    double throughput, failures;
};

static bool simulate_briefly(struct fit_problem problem, const struct scenario *scenario,
                             struct rates *rates, struct error *error) {
    struct pool pool = {0};
    struct scenario resolved = resolve(scenario, &pool);
    struct job job = {
        .scenario = &resolved, .monitor = monitor_nested(problem.monitor), .goal = limit_none()};
    struct runner runner = runner_new(&job, (struct observer){0});
    int64_t attempts =
        (int64_t)problem.effort *
        (clamped(ATTEMPTS_IN_ALL / problem.count, 500, 2000) + 60 * (int64_t)scenario->threads) *
        scenario->loops.count;
    if (runner.code)
        attempts = problem.effort * (CODE_ATTEMPTS + 60 * (int64_t)scenario->threads);
    struct limit limit = limit_none();
    limit.attempts = attempts / 5;
    bool ok = advance(&job, runner, limit, error);
    struct state warm = *runner.state;
    limit.attempts = warm.totals.attempts + attempts;
    ok = ok && advance(&job, runner, limit, error);
    double successes = (double)(runner.state->totals.successes - warm.totals.successes);
    if (runner.code)
        successes = fmax(successes, 1);
    *rates = (struct rates){
        successes / scenario_units(scenario, (double)larger(1, runner.state->now - warm.now)),
        (double)(runner.state->totals.failures - warm.totals.failures) / successes};
    ok = ok && runner_finish(&job, runner, error);
    runner_free(&runner);
    pool_free(&pool);
    return ok;
}

bool residuals_of(struct fit_problem problem, struct latencies latencies, double *residuals,
                  double *throughputs, struct error *error) {
    for (int i = 0; i < problem.count; i++) {
        const struct observation *row = problem.rows[i];
        struct scenario scenario = row->scenario;
        struct rates rates;
        latencies_apply(&scenario, latencies);
        if (!simulate_briefly(problem, &scenario, &rates, error))
            return false;
        *residuals++ = log(rates.throughput / row->throughput) / THROUGHPUT_ERROR;
        *residuals++ = row->failures >= 0
                           ? log((1 + rates.failures) / (1 + row->failures)) / ATTEMPTS_ERROR
                           : 0;
        if (throughputs)
            throughputs[i] = rates.throughput;
    }
    return true;
}

double residuals_loss(const double *residuals, int count) {
    double loss = 0;
    for (int i = 0; i < count; i++)
        loss += sqrt(1 + residuals[i] * residuals[i]) - 1;
    return loss;
}
