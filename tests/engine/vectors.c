#include "support/support.h"

SUITE(vectors);

static ticks_t ticks_at(const cJSON *row, int index, const struct scenario *scenario) {
    struct fraction value;
    ticks_t ticks = 0;
    cr_assert(fraction_parse(cJSON_GetArrayItem(row, index)->valuestring, &value) == FRACTION_OK);
    cr_assert(fraction_to_ticks(value, scenario->ticks_per_unit, &ticks));
    return ticks;
}

static void check_attempts(const cJSON *vector, const struct scenario *scenario,
                           enum engine_kind engine) {
    const char *name = json_member(vector, "name")->valuestring;
    const cJSON *row = json_member(vector, "attempts")->child;
    struct spans spans = spans_of(scenario, engine);
    for (int id = 0; id < scenario->threads; id++) {
        struct text outcomes = {0};
        for (const struct span *span = spans.items; span < spans.items + spans.count; span++) {
            if (span->thread != id || span->phase < PHASE_FAILURE)
                continue;
            cr_assert(row, "%s: an attempt too many", name);
            cr_assert(cJSON_GetArrayItem(row, 0)->valueint == id &&
                          cJSON_GetArrayItem(row, 1)->valueint == span->loop,
                      "%s", name);
            cr_assert_str_eq(cJSON_GetArrayItem(row, 2)->valuestring, PHASE_NAMES[span->phase],
                             "%s", name);
            cr_assert(ticks_at(row, 3, scenario) == span->start &&
                          ticks_at(row, 4, scenario) == span->end,
                      "%s", name);
            text_add(&outcomes, span->phase == PHASE_SUCCESS ? "S" : "F");
            row = row->next;
        }
        cr_assert_str_eq(text_view(&outcomes),
                         cJSON_GetArrayItem(json_member(vector, "outcomes"), id)->valuestring);
        text_free(&outcomes);
    }
    cr_assert(!row, "%s: an attempt is missing", name);
    free(spans.items);
}

Test(vectors, both_engines_reproduce_every_attempt_and_cycle) {
    cJSON *vectors = vectors_load("executions.json"), *vector;
    cr_assert(cJSON_GetArraySize(vectors) == 13);
    cJSON_ArrayForEach(vector, vectors) {
        struct scenario scenario = scenario_of_json(json_member(vector, "scenario"));
        check_attempts(vector, &scenario, ENGINE_FAST);
        check_attempts(vector, &scenario, ENGINE_PLAIN);
        struct outcome outcome = outcome_of(&scenario);
        cr_assert(outcome.totals.attempts == cJSON_GetArraySize(json_member(vector, "attempts")));
        const cJSON *cycle = json_member(vector, "cycle");
        if (cycle) {
            cr_assert_str_eq(CYCLE_NAMES[outcome.cycle.kind],
                             json_member(cycle, "kind")->valuestring);
            cr_assert(!json_member(cycle, "f") ||
                      outcome.cycle.f == json_member(cycle, "f")->valueint);
            assert_near(scenario_units(&scenario, (double)outcome.cycle.period),
                        number_at(cycle, "period"), 1e-14);
            assert_near(outcome.summary.throughput, number_at(cycle, "throughput"), 1e-14);
        }
        outcome_free(&outcome);
        scenario_free(&scenario);
    }
    cJSON_Delete(vectors);
}
