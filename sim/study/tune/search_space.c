#include "search_space.h"

#include "analysis/resolve.h"
#include "analysis/theory.h"
#include "scenario/machine/machine.h"
#include "scenario/steps.h"
#include "scenario/work.h"

#include <math.h>

/* A list of times, and the paper's seed, are for one number of threads. */
static void drop_start_for_fixed_threads(cJSON *root) {
    const cJSON *start = json_member(root, "start");
    if (cJSON_IsArray(start) || json_member(start, "times") || json_member(start, "cyclic"))
        cJSON_DeleteItemFromObjectCaseSensitive(root, "start");
}

bool setting_scenario(struct tune_plan plan, int64_t point, int threads, struct setting setting,
                      struct scenario *scenario, struct error *error) {
    struct document document;
    bool ok = grid_document(plan.grid, plan.document, point, &document, error);
    if (ok) {
        document.fine_ticks = true;
        json_put(document.root, "backoff", setting_json(setting));
        if (threads > 0) {
            json_put(document.root, "threads", json_count(threads));
            drop_start_for_fixed_threads(document.root);
        }
        ok = document_read(&document, scenario, error);
    }
    if (ok)
        *scenario = resolve_backoff(scenario);
    document_free(&document);
    return ok;
}

double scenario_parallel_work(const struct scenario *scenario) {
    double work = 0;
    for (int i = 0; i < scenario->loops.count; i++)
        work += work_mean(&scenario->loops.items[i].pw);
    return scenario_units(scenario, work);
}

static double model_pause_of(struct scenario scenario) {
    scenario.backoff.model = true;
    return scenario_units(&scenario, (double)resolve_backoff(&scenario).backoff.parallel);
}

/* The delays range from an eighth of a retry to many times the length of one retry by every
 * thread. For code, a pilot run gives both lengths. */
static bool widen(struct search_space *space, const struct scenario *scenario,
                  struct tuned_point *point, struct monitor monitor, struct error *error) {
    bool is_code = scenario->detail == DETAIL_CODE;
    double retry = theory_in_units(scenario).ideal.rlw, turn = retry;
    if (is_code) {
        if (!code_pilot_run(scenario, monitor, &point->pilot, error))
            return false;
        turn = scenario_units(scenario, point->pilot.operation_interval);
        retry = fmin(turn, scenario_units(scenario, point->pilot.attempt));
    }
    point->threads = scenario->threads;
    point->work = scenario_parallel_work(scenario);
    point->turn = turn;
    point->most_work = scenario_longest_duration(scenario);
    space->is_code |= is_code;
    space->is_random &= scenario_has_random_work(scenario);
    space->is_noisy &= machine_is_noisy(&scenario->machine);
    space->beyond_model |= scenario_beyond_model(scenario) != NULL;
    space->backs_off |= !is_code || point->pilot.backs_off;
    space->knows_wait[WAIT_YIELD] &= scenario->machine.costs[COST_YIELD] >= 0;
    space->knows_wait[WAIT_SLEEP] &= scenario->machine.costs[COST_SLEEP] >= 0;
    space->shortest = fmin(space->shortest, retry / 8);
    space->longest = fmax(space->longest, turn * fmax(256, 16 * scenario->threads));
    /* Throughput falls sharply just below the best pause, and times that vary in the simulation
     * also drift on a real machine, so the advice adds a margin. */
    if (machine_is_noisy(&scenario->machine) || scenario_has_random_work(scenario))
        space->margin = fmax(space->margin, retry / 20);
    if (!space->beyond_model)
        space->model_pause = fmax(space->model_pause, length_rounded_up(model_pause_of(*scenario)));
    return true;
}

static bool read_give_up(struct tune_plan plan, int64_t *give_up, struct error *error) {
    struct scenario scenario;
    if (!grid_scenario(plan.grid, plan.document, 0, &scenario, error))
        return false;
    *give_up = scenario.backoff.give_up;
    scenario_free(&scenario);
    return true;
}

bool search_space_find(struct tune_plan plan, struct monitor monitor, struct search_space *space,
                       struct error *error) {
    *space = (struct search_space){.plan = plan,
                                   .count = (int)grid_points(plan.grid),
                                   .shortest = INFINITY,
                                   .is_random = true,
                                   .is_noisy = true,
                                   .knows_wait = {true, true, true}};
    struct grid_survey survey;
    bool ok = grid_survey(plan.grid, plan.document, &survey, error) &&
              (!survey.gives_up || read_give_up(plan, &space->give_up, error));
    for (int point = 0; ok && point < space->count; point++) {
        struct scenario scenario = {0};
        ok = setting_scenario(plan, point, 0, (struct setting){.give_up = space->give_up},
                              &scenario, error) &&
             widen(space, &scenario, &space->points[point], monitor, error);
        scenario_free(&scenario);
    }
    space->shortest = fmax(space->shortest, space->longest * 1e-7);
    return ok;
}

/* A thread that gives up at its first failure never waits. Stages serve to tell one load from
 * another, so one load has no use for them. */
bool search_space_allows(const struct search_space *space, const struct backoff_family *family) {
    bool waits = space->backs_off && space->give_up != 1;
    bool has_stages = !space->plan.this_load && (space->give_up == 0 || space->give_up > 2);
    return !(family->model && space->beyond_model) && (family->policy == POLICY_NONE || waits) &&
           (!family->staged || (has_stages && space->knows_wait[family->wait]));
}
