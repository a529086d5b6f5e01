#include "test_case.h"

#include "analysis/theory.h"
#include "scenario/work.h"

#include <math.h>

struct scenario test_case_scenario(struct test_case *test_case,
                                   struct loop loops[TEST_CASE_LOOPS]) {
    for (int i = 0; i < test_case->loops; i++)
        loops[i] = (struct loop){work_constant(test_case->pw[i]), work_constant(test_case->cw[i]),
                                 .cas = 1, .line = i, .also_reads = UNSET};
    return (struct scenario){
        .threads = test_case->threads,
        .loops = {loops, test_case->loops},
        .machine = {.memory = test_case->cc ? MEMORY_SERIALIZED : MEMORY_IDEAL,
                    .cc = test_case->cc},
        .start = {.kind = START_LIST, .times = {test_case->starts, test_case->threads}},
        .stop = {.at = extent_unset(), .max_attempts = UNSET},
        .warmup = extent_unset(),
        .ticks_per_unit = 1,
    };
}

bool test_case_of(const struct scenario *scenario, struct test_case *test_case) {
    if (scenario->threads > TEST_CASE_THREADS || scenario->loops.count > TEST_CASE_LOOPS ||
        !theory_is_exact(scenario))
        return false;
    *test_case = (struct test_case){.threads = scenario->threads, .loops = scenario->loops.count};
    for (int i = 0; i < test_case->loops; i++) {
        test_case->pw[i] = llround(work_mean(&scenario->loops.items[i].pw));
        test_case->cw[i] = llround(scenario_rlw(scenario, i));
    }
    test_case->pw[scenario->backoff.parallel_loop] += scenario->backoff.parallel;
    for (int id = 0; id < test_case->threads; id++)
        test_case->starts[id] = scenario->start.times.items[id];
    return true;
}

cJSON *test_case_json(const struct test_case *test_case, const char *name) {
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "name", name);
    cJSON *loops = test_case->loops > 1 ? cJSON_AddArrayToObject(json, "loops") : NULL;
    for (int i = 0; i < test_case->loops; i++) {
        cJSON *loop = loops ? cJSON_CreateObject() : json;
        json_put(loop, "pw", json_count(test_case->pw[i]));
        json_put(loop, "cw", json_count(test_case->cw[i]));
        if (loops)
            cJSON_AddItemToArray(loops, loop);
    }
    cJSON *machine = cJSON_AddObjectToObject(json, "machine"),
          *starts = cJSON_AddArrayToObject(json, "start");
    cJSON_AddStringToObject(machine, "memory",
                            MEMORY_NAMES[test_case->cc ? MEMORY_SERIALIZED : MEMORY_IDEAL]);
    if (test_case->cc)
        json_put(machine, "cc", json_count(test_case->cc));
    for (int id = 0; id < test_case->threads; id++)
        cJSON_AddItemToArray(starts, json_count(test_case->starts[id]));
    return json;
}
