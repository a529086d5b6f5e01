#include "score_backoff.h"

#include "analysis/outcome.h"
#include "analysis/resolve.h"
#include "analysis/theory.h"

#include <math.h>

enum { OWN_START, BURST, SPREAD, STARTS, FRESH_SEEDS = 2, SEED_STRIDE = 1000003 };

cJSON *setting_json(struct setting setting) {
    cJSON *json = cJSON_CreateObject();
    bool model_alone = setting.model && setting.policy == POLICY_NONE;
    cJSON_AddStringToObject(json, "policy",
                            POLICY_NAMES[model_alone ? POLICY_MODEL : setting.policy]);
    if (setting.policy != POLICY_NONE)
        json_put(json, "step", json_real(setting.step));
    if (setting.policy > POLICY_CONSTANT)
        json_put(json, "max", json_real(setting.max));
    if (setting.jitter > 0)
        json_put(json, "jitter", json_real(setting.jitter));
    if (setting.parallel > 0)
        json_put(json, "parallel", json_real(setting.parallel));
    if (setting.model && !model_alone)
        cJSON_AddTrueToObject(json, "model");
    return json;
}

static double loop_run_time(const struct scenario *scenario, int64_t points) {
    struct scenario bare = *scenario;
    bare.backoff = (struct backoff){0};
    struct immediate_bounds bounds = immediate_bounds_of(theory_of(&bare).ideal);
    double threads = scenario->threads,
           operations =
               fmax(30000 / sqrt((double)points), fmin(500 * threads, fmax(50000, 12 * threads)));
    return operations / fmin(bounds.thread_wise, bounds.system_wise);
}

/* An operation of code may make any number of accesses, so those are limited too. */
static double code_run_time(double threads, struct code_pilot pilot, int64_t points) {
    double wanted = fmax(6000 / sqrt((double)points), 300 * threads) * pilot.operation_interval;
    return fmax(fmin(wanted, 2e6 * pilot.access_interval), 40 * threads * pilot.operation_interval);
}

/* Sets a stop time that allows some hundreds of operations per thread. It is the same for every
 * setting, so a setting that blocks some threads for long is scored as unfair. */
static void set_length(struct scenario *scenario, enum round round, struct tune_plan plan,
                       int64_t point) {
    int64_t points = grid_points(plan.grid);
    double time = (round == ROUND_CONFIRM ? 2 : 1) *
                  (scenario->detail == DETAIL_CODE
                       ? code_run_time(scenario->threads, plan.pilots[point], points)
                       : loop_run_time(scenario, points));
    scenario->stop.at =
        (struct extent){.time = (ticks_t)fmin(time, (double)MAX_TIME / 4), .successes = UNSET};
    scenario->stop.max_attempts = 1;
    /* A setting that may be advised is given longer, if that lets the run outlast its waits. */
    scenario->stop.extension = round == ROUND_CONFIRM ? 4 : 0;
    scenario->warmup = extent_unset();
}

static bool score_point(struct scenario scenario, enum round round, double weight,
                        struct monitor monitor, struct score *score, struct error *error) {
    const struct start starts[STARTS] = {
        scenario.start, {.kind = START_BURST}, {.kind = START_SPREAD}};
    int seeds = round == ROUND_CONFIRM ? FRESH_SEEDS : 1;
    int64_t seed = scenario.seed % (INT64_MAX / 2);
    double pause = scenario_units(&scenario, (double)scenario.backoff.parallel),
           means[STARTS] = {0};
    for (int run = 0; run < (round == ROUND_CONFIRM ? STARTS * seeds : 1); run++) {
        struct figures figures;
        scenario.start = starts[round == ROUND_CONFIRM ? run / seeds : BURST];
        scenario.seed = seed + (round == ROUND_CONFIRM ? (1 + run % seeds) * SEED_STRIDE : 0);
        if (!simulate_figures(&scenario, monitor, &figures, error))
            return false;
        means[run / seeds] += figures.summary.throughput / seeds;
        score->latency_p99 = fmax(score->latency_p99, figures.summary.latency_p99 + pause);
        score->fairness = fmin(score->fairness, fmax(0, figures.summary.fairness));
        score->least_share = fmin(score->least_share, fmax(0, figures.summary.least_share));
    }
    if (round == ROUND_SEARCH)
        means[BURST] = means[SPREAD] = means[OWN_START];
    score->throughput *= pow(means[OWN_START], weight);
    score->burst *= pow(means[BURST], weight);
    score->spread *= pow(means[SPREAD], weight);
    score->worst *= pow(fmin(means[OWN_START], fmin(means[BURST], means[SPREAD])), weight);
    score->pause = pause;
    return true;
}

bool score_backoff(struct tune_plan plan, struct setting setting, enum round round,
                   struct monitor monitor, struct score *score, struct error *error) {
    struct document document = document_copy(plan.document);
    document.fine_ticks = true;
    json_put(document.root, "backoff", setting_json(setting));
    *score = (struct score){1, 1, 1, 1, .fairness = 1, .least_share = 1};
    int64_t points = grid_points(plan.grid);
    bool ok = true;
    for (int64_t point = points - 1; ok && point >= 0; point--) {
        struct scenario scenario;
        if (!(ok = grid_scenario(plan.grid, &document, point, &scenario, error)))
            break;
        set_length(&scenario, round, plan, point);
        ok = score_point(resolve_backoff(&scenario), round, 1 / (double)points, monitor, score,
                         error);
        scenario_free(&scenario);
    }
    document_free(&document);
    return ok;
}

int64_t score_simulations(struct tune_plan plan, enum round round) {
    return grid_points(plan.grid) * (round == ROUND_CONFIRM ? STARTS * FRESH_SEEDS : 1);
}

bool tuning_scenario(struct tune_plan plan, const struct tuning *tuning, struct scenario *scenario,
                     struct error *error) {
    struct document document = document_copy(plan.document);
    document.fine_ticks = true;
    json_put(document.root, "backoff", setting_json(tuning->ranking[tuning->best].setting));
    bool ok = grid_scenario(plan.grid, &document, 0, scenario, error);
    if (ok)
        *scenario = resolve_backoff(scenario);
    document_free(&document);
    return ok;
}
