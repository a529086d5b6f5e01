#include "score_backoff.h"

#include "analysis/outcome.h"
#include "analysis/theory.h"

#include <math.h>

enum { OWN_START, BURST, SPREAD, STARTS, MOST_SEEDS = 2, SEED_STRIDE = 1000003 };

static const struct {
    double length;
    int fresh_seeds;
} ROUNDS[] = {[ROUND_SCREEN] = {1.0 / 6, 0},
              [ROUND_SEARCH] = {1, 0},
              [ROUND_RECHECK] = {2, 1},
              [ROUND_CONFIRM] = {2, MOST_SEEDS},
              [ROUND_CONFIRM_CODE] = {2, 1}};

/* In ticks: for loops the closed form's shortest, and for code the pilot run's. */
static double operation_interval(const struct scenario *scenario, struct code_pilot pilot) {
    if (pilot.operation_interval > 0)
        return pilot.operation_interval;
    struct scenario bare = *scenario;
    bare.backoff = (struct backoff){0};
    struct immediate_bounds bounds = immediate_bounds_of(theory_of(&bare).ideal);
    return 1 / fmin(bounds.thread_wise, bounds.system_wise);
}

/* Code is many times slower to simulate, and across loads it has several times as many runs. */
static double length_of(const struct search_space *space, enum round round) {
    bool is_halved = space->is_code && !space->plan.this_load && round != ROUND_SEARCH;
    return ROUNDS[round].length / (is_halved ? 2 : 1);
}

/* Sets a stop time that allows some hundreds of operations per thread. It is the same for every
 * setting, so a setting that blocks some threads for long is scored as unfair. */
static void set_length(struct scenario *scenario, enum round round,
                       const struct search_space *space, int point) {
    struct code_pilot pilot = space->points[point].pilot;
    struct run_context context = {space->count, code_pilot_accesses(pilot)};
    double time = length_of(space, round) * run_budget_in(scenario, BUDGET_TUNE_SCORE, context) *
                  operation_interval(scenario, pilot);
    scenario->stop.at =
        (struct extent){.time = (ticks_t)fmin(time, (double)MAX_TIME / 4), .successes = UNSET};
    scenario->stop.max_attempts = 1;
    /* A setting that may be advised is given longer, if that lets the run outlast its waits. */
    scenario->stop.extension = round >= ROUND_CONFIRM ? 4 : 0;
    scenario->warmup = extent_unset();
}

static bool is_fair(struct score score, double margin) {
    return score.fairness >= FAIR_INDEX + margin && score.least_share >= FAIR_SHARE + margin;
}

double score_variance(struct score score) {
    return fmax(0, 1 / score.fairness - 1);
}

/* The variance falls in proportion to a run's length. The least of n normal values lies about
 * sqrt(2 ln n) - 0.7 deviations below their mean, and the worst start counts for about twice n. */
struct score score_forecast(struct score screening, int threads, double caution) {
    double variance = caution * score_variance(screening) * ROUNDS[ROUND_SCREEN].length /
                      ROUNDS[ROUND_CONFIRM].length;
    screening.fairness = 1 / (1 + variance);
    screening.least_share = fmax(0, 1 - sqrt(variance) * (sqrt(2 * log(2.0 * threads)) - 0.7));
    return screening;
}

/* The runs of one setting at one point: from each start in turn, for each seed. */
struct trial {
    const struct scenario *scenario;
    enum round round;
    struct figures figures[STARTS * MOST_SEEDS];
};

static bool is_for_speed_only(enum round round, int64_t start) {
    return ROUNDS[round].fresh_seeds == 1 && start != OWN_START;
}

static bool run_trial(void *context, int64_t run, struct monitor monitor, struct error *error) {
    enum { SHORTER = 8 };
    struct trial *trial = context;
    struct scenario scenario = *trial->scenario;
    const struct start starts[STARTS] = {
        scenario.start, {.kind = START_BURST}, {.kind = START_SPREAD}};
    bool is_fresh = ROUNDS[trial->round].fresh_seeds > 0;
    scenario.start = starts[is_fresh ? run % STARTS : BURST];
    scenario.seed =
        scenario.seed % (INT64_MAX / 2) + (is_fresh ? (1 + run / STARTS) * SEED_STRIDE : 0);
    if (is_for_speed_only(trial->round, run)) {
        scenario.stop.at.time = larger(1, scenario.stop.at.time / SHORTER);
        scenario.stop.extension = 0;
    }
    return simulate_figures(&scenario, monitor, &trial->figures[run], error);
}

/* Returns the start's throughput. Fairness too is a mean over the seeds, since the slowest thread
 * of one run is much a matter of luck. */
static double add_start(struct score *score, const struct trial *trial, int start, int seeds) {
    double pause = scenario_units(trial->scenario, (double)trial->scenario->backoff.parallel),
           throughput = 0, fairness = 0, least_share = 0;
    for (int seed = 0; seed < seeds; seed++) {
        const struct figures *run = &trial->figures[seed * STARTS + start];
        throughput += run->summary.throughput / seeds;
        if (is_for_speed_only(trial->round, start))
            return throughput;
        fairness += fmax(0, run->summary.fairness) / seeds;
        least_share += fmax(0, run->summary.least_share) / seeds;
        score->latency_p99 = fmax(score->latency_p99, run->summary.latency_p99 + pause);
        score->is_too_short |= run->length.is_too_short;
        score->given_up = fmax(score->given_up, run->summary.given_up);
    }
    score->fairness = fmin(score->fairness, fairness);
    score->least_share = fmin(score->least_share, least_share);
    return throughput;
}

static bool score_point(const struct scenario *scenario, enum round round, double weight,
                        struct trial_context *context, struct score *score) {
    struct trial trial = {scenario, .round = round};
    int seeds = ROUNDS[round].fresh_seeds;
    struct parallelism parallelism = {context->jobs, monitor_nested(context->monitor)};
    context->simulations += seeds ? STARTS * seeds : 1;
    if (!(seeds ? parallel_run(parallelism,
                               (struct tasks){(int64_t)STARTS * seeds, &trial, .run = run_trial},
                               context->error)
                : run_trial(&trial, 0, context->monitor, context->error)))
        return false;
    double means[STARTS];
    for (int start = OWN_START; start < STARTS; start++)
        means[start] =
            seeds ? add_start(score, &trial, start, seeds) : add_start(score, &trial, OWN_START, 1);
    score->throughput *= pow(means[OWN_START], weight);
    score->burst *= pow(means[BURST], weight);
    score->spread *= pow(means[SPREAD], weight);
    score->worst *= pow(fmin(means[OWN_START], fmin(means[BURST], means[SPREAD])), weight);
    return true;
}

bool score_backoff(const struct search_space *space, struct setting setting, enum round round,
                   struct trial_context *context, struct score *score) {
    *score = (struct score){1, 1, 1, 1, .fairness = 1, .least_share = 1};
    bool ok = true;
    for (int point = 0; ok && point < space->count; point++) {
        struct scenario scenario;
        if (!setting_scenario(space->plan, point, 0, setting, &scenario, context->error))
            return false;
        set_length(&scenario, round, space, point);
        ok = score_point(&scenario, round, 1.0 / space->count, context, score);
        scenario_free(&scenario);
    }
    return ok;
}

/* A loop that starves threads may have no fair setting that suits light loads too. An uneven one is
 * then accepted if even its slowest thread does more than the average thread did without it. */
bool score_is_unfair(struct tune_plan plan, struct score score, struct score none,
                     enum round round) {
    double margin = round == ROUND_SEARCH ? 0.03 : 0;
    bool no_worse = score.least_share > 0 && score.least_share >= none.least_share &&
                    score.fairness >= none.fairness;
    bool serves_all_better = !plan.this_load && !is_fair(none, 0) &&
                             score.fairness >= UNEVEN_INDEX + margin &&
                             (score.least_share - margin) * score.worst >= none.worst;
    return !no_worse && !serves_all_better && !is_fair(score, margin);
}
