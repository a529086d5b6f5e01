#include "residuals.h"

#include "analysis/advance.h"
#include "analysis/resolve.h"
#include "base/parallel.h"

#include <math.h>

/* The assumed relative standard errors of a measured throughput, and of attempts per success. */
static const double THROUGHPUT_ERROR = 0.03, ATTEMPTS_ERROR = 0.1;

/* The attempts to share among the rows. With many rows their random errors average out, so each
 * simulation may be shorter. */
enum { ATTEMPTS_IN_ALL = 36000, CODE_ATTEMPTS = 600 };

/* An attempt of code takes about as long to simulate as so many of a loop. */
enum { CODE_ATTEMPT_COST = 100 };

static int64_t attempts_for(struct fit_problem problem, const struct scenario *scenario) {
    int64_t for_threads = 60 * (int64_t)scenario->threads;
    if (scenario->detail == DETAIL_CODE)
        return problem.effort * (CODE_ATTEMPTS + for_threads);
    return problem.effort * (clamped(ATTEMPTS_IN_ALL / problem.count, 500, 2000) + for_threads) *
           scenario->loops.count;
}

double fit_problem_cost(struct fit_problem problem) {
    double cost = 0;
    for (int i = 0; i < problem.count; i++) {
        const struct scenario *scenario = &problem.rows[i]->scenario;
        cost += (double)attempts_for(problem, scenario) *
                (scenario->detail == DETAIL_CODE ? CODE_ATTEMPT_COST : 1);
    }
    return cost;
}

static bool simulate_briefly(struct fit_problem problem, const struct scenario *scenario,
                             struct rates *rates, struct error *error) {
    struct pool pool = {0};
    struct scenario resolved = resolve(scenario, &pool);
    struct job job = {
        .scenario = &resolved, .monitor = monitor_nested(problem.monitor), .goal = limit_none()};
    struct runner runner = runner_new(&job, (struct observer){0});
    int64_t attempts = attempts_for(problem, scenario);
    struct limit limit = limit_none();
    limit.attempts = attempts / 5;
    bool ok = advance(&job, runner, limit, error);
    struct state warm = *runner.state;
    limit.attempts = warm.totals.attempts + attempts;
    ok = ok && advance(&job, runner, limit, error);
    double successes = (double)larger(1, runner.state->totals.successes - warm.totals.successes);
    *rates = (struct rates){
        successes / scenario_units(scenario, (double)larger(1, runner.state->now - warm.now)),
        (double)(runner.state->totals.failures - warm.totals.failures) / successes};
    ok = ok && runner_finish(&job, runner, error);
    runner_free(&runner);
    pool_free(&pool);
    return ok;
}

struct evaluation {
    struct fit_problem problem;
    struct latencies latencies;
    struct rates *rates;
};

static bool predict_row(void *context, int64_t index, struct monitor monitor, struct error *error) {
    const struct evaluation *evaluation = context;
    struct fit_problem problem = evaluation->problem;
    struct scenario scenario = problem.rows[index]->scenario;
    problem.monitor = monitor;
    scenario.seed ^= problem.draw;
    latencies_apply(&scenario, evaluation->latencies);
    return simulate_briefly(problem, &scenario, &evaluation->rates[index], error);
}

bool fit_problem_is_code(struct fit_problem problem) {
    return problem.count > 0 && problem.rows[0]->scenario.detail == DETAIL_CODE;
}

bool predict_rows(struct fit_problem problem, struct latencies latencies, struct rates *rates,
                  struct error *error) {
    struct evaluation evaluation = {problem, latencies, rates};
    if (fit_problem_is_code(problem))
        return parallel_run(
            (struct parallelism){.jobs = problem.jobs, .monitor = monitor_nested(problem.monitor)},
            (struct tasks){problem.count, &evaluation, .run = predict_row}, error);
    for (int i = 0; i < problem.count; i++)
        if (!predict_row(&evaluation, i, problem.monitor, error))
            return false;
    return true;
}

bool residuals_of(struct fit_problem problem, struct latencies latencies, double *residuals,
                  double *throughputs, struct error *error) {
    struct rates rates[MOST_FITTED_ROWS + MOST_UNMEASURED] = {0};
    if (!predict_rows(problem, latencies, rates, error))
        return false;
    for (int i = 0; i < problem.count; i++, residuals += RESIDUALS_PER_ROW) {
        const struct observation *row = problem.rows[i];
        residuals[0] = log(rates[i].throughput / row->throughput) / THROUGHPUT_ERROR;
        residuals[1] = row->failures >= 0
                           ? log((1 + rates[i].failures) / (1 + row->failures)) / ATTEMPTS_ERROR
                           : 0;
        if (throughputs)
            throughputs[i] = rates[i].throughput;
    }
    return true;
}

double residuals_loss(const double *residuals, int count) {
    double loss = 0;
    for (int i = 0; i < count; i++)
        loss += sqrt(1 + residuals[i] * residuals[i]) - 1;
    return loss;
}
