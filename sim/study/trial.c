#include "trial.h"

#include "analysis/theory.h"
#include "scenario/work.h"

#include <math.h>

struct scenario trial_scenario(struct trial *trial, struct loop loops[TRIAL_LOOPS]) {
    for (int i = 0; i < trial->loops; i++)
        loops[i] =
            (struct loop){work_constant(trial->pw[i]), work_constant(trial->cw[i]), .cas = 1};
    return (struct scenario){
        .threads = trial->threads,
        .loops = {loops, trial->loops},
        .machine = {.memory = trial->cc ? MEMORY_SERIALIZED : MEMORY_IDEAL, .cc = trial->cc},
        .start = {.kind = START_LIST, .times = {trial->starts, trial->threads}},
        .stop = {.at = extent_unset(), .max_attempts = UNSET},
        .warmup = extent_unset(),
        .ticks_per_unit = 1,
    };
}

bool trial_of(const struct scenario *scenario, struct trial *trial) {
    if (scenario->threads > TRIAL_THREADS || scenario->loops.count > TRIAL_LOOPS ||
        !theory_is_exact(scenario))
        return false;
    *trial = (struct trial){.threads = scenario->threads, .loops = scenario->loops.count};
    for (int i = 0; i < trial->loops; i++) {
        trial->pw[i] = llround(work_mean(&scenario->loops.items[i].pw));
        trial->cw[i] = llround(scenario_rlw(scenario, i));
    }
    trial->pw[scenario->backoff.parallel_loop] += scenario->backoff.parallel;
    for (int id = 0; id < trial->threads; id++)
        trial->starts[id] = scenario->start.times.items[id];
    return true;
}

cJSON *trial_json(const struct trial *trial, const char *name) {
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "name", name);
    cJSON *loops = trial->loops > 1 ? cJSON_AddArrayToObject(json, "loops") : NULL;
    for (int i = 0; i < trial->loops; i++) {
        cJSON *loop = loops ? cJSON_CreateObject() : json;
        json_put(loop, "pw", json_count(trial->pw[i]));
        json_put(loop, "cw", json_count(trial->cw[i]));
        if (loops)
            cJSON_AddItemToArray(loops, loop);
    }
    cJSON *machine = cJSON_AddObjectToObject(json, "machine"),
          *starts = cJSON_AddArrayToObject(json, "start");
    cJSON_AddStringToObject(machine, "memory",
                            MEMORY_NAMES[trial->cc ? MEMORY_SERIALIZED : MEMORY_IDEAL]);
    if (trial->cc)
        json_put(machine, "cc", json_count(trial->cc));
    for (int id = 0; id < trial->threads; id++)
        cJSON_AddItemToArray(starts, json_count(trial->starts[id]));
    return json;
}
