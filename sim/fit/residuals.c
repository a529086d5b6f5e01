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

struct evaluation {
    struct fit_problem problem;
    struct latencies latencies;
    double *residuals, *throughputs;
};

static bool evaluate_row(void *context, int64_t index, struct monitor monitor,
                         struct error *error) {
    const struct evaluation *evaluation = context;
    struct fit_problem problem = evaluation->problem;
    const struct observation *row = problem.rows[index];
    struct scenario scenario = row->scenario;
    struct rates rates;
    problem.monitor = monitor;
    latencies_apply(&scenario, evaluation->latencies);
    if (!simulate_briefly(problem, &scenario, &rates, error))
        return false;
    double *residuals = evaluation->residuals + RESIDUALS_PER_ROW * index;
    residuals[0] = log(rates.throughput / row->throughput) / THROUGHPUT_ERROR;
    residuals[1] =
        row->failures >= 0 ? log((1 + rates.failures) / (1 + row->failures)) / ATTEMPTS_ERROR : 0;
    if (evaluation->throughputs)
        evaluation->throughputs[index] = rates.throughput;
    return true;
}

bool fit_problem_is_code(struct fit_problem problem) {
    return problem.count > 0 && problem.rows[0]->scenario.detail == DETAIL_CODE;
}

bool residuals_of(struct fit_problem problem, struct latencies latencies, double *residuals,
                  double *throughputs, struct error *error) {
    struct evaluation evaluation = {.problem = problem, .latencies = latencies};
    evaluation.residuals = residuals;
    evaluation.throughputs = throughputs;
    if (fit_problem_is_code(problem))
        return parallel_run(
            (struct parallelism){.jobs = problem.jobs, .monitor = monitor_nested(problem.monitor)},
            (struct tasks){problem.count, &evaluation, .run = evaluate_row}, error);
    for (int i = 0; i < problem.count; i++)
        if (!evaluate_row(&evaluation, i, problem.monitor, error))
            return false;
    return true;
}

double residuals_loss(const double *residuals, int count) {
    double loss = 0;
    for (int i = 0; i < count; i++)
        loss += sqrt(1 + residuals[i] * residuals[i]) - 1;
    return loss;
}
