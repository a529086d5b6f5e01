#include "scenario.h"

#include "base/bounds.h"

#include <math.h>

const char *const MEMORY_NAMES[] = {"ideal", "serialized", "coherent", NULL};
const char *const UNIT_NAMES[] = {"cycles", "ns", NULL};
const char *const TIME_UNIT_NAMES[] = {"cycles", "ns", "us", "ms", "s", NULL};
const char *const START_NAMES[] = {"random", "burst", "spread", NULL};
const char *const RETRY_NAMES[] = {"reload", "reuse", NULL};
#define STRUCTURE_NAME(file, name) name,
const char *const STRUCTURE_NAMES[] = {EACH_STRUCTURE(STRUCTURE_NAME) NULL};
const char *const OPERATION_NAMES[] = {"pop", "push", "push-pop", NULL};
const char *const DETAIL_NAMES[] = {"loops", "code", NULL};
const char *const STRIDE_NAMES[] = {"single", "large", NULL};

void scenario_free(struct scenario *scenario) {
    pool_free(&scenario->pool);
}

int scenario_cpus(const struct scenario *scenario) {
    return scenario->machine.cpus ? scenario->machine.cpus : scenario->threads;
}

int scenario_group_count(const struct scenario *scenario) {
    return (int)larger(1, scenario->groups.count);
}

double scenario_rlw(const struct scenario *scenario, int loop) {
    const struct loop *it = &scenario->loops.items[loop];
    return (double)scenario->machine.rc + work_mean(&it->cw) +
           it->cas * (double)scenario->machine.cc;
}

static int longest_loop(const struct scenario *scenario, const struct group *group) {
    int longest = 0;
    for (int i = 1; i < group->loops.count; i++)
        if (scenario_rlw(scenario, group->first_loop + i) >
            scenario_rlw(scenario, group->first_loop + longest))
            longest = i;
    return longest;
}

struct group scenario_group(const struct scenario *scenario, int index) {
    struct group group =
        scenario->groups.count
            ? scenario->groups.items[index]
            : (struct group){.name = "",
                             .threads = scenario->threads,
                             .loops = scenario->loops,
                             .retry = scenario->retry,
                             .operation = scenario->structure.kind == STRUCTURE_ms_queue
                                              ? OPERATION_PUSH_POP
                                              : scenario->structure.operation};
    group.loops.items = scenario->loops.items + group.first_loop;
    if (!group.has_own_backoff)
        group.backoff = scenario->backoff;
    if (scenario->groups.count)
        group.backoff.parallel_loop = longest_loop(scenario, &group);
    return group;
}

int scenario_group_of(const struct scenario *scenario, int thread) {
    int index = 0;
    while (index + 1 < scenario->groups.count &&
           thread >= scenario->groups.items[index + 1].first_thread)
        index++;
    return index;
}

bool scenario_gives_up(const struct scenario *scenario) {
    for (int i = 0; i < scenario_group_count(scenario); i++)
        if (scenario_group(scenario, i).backoff.give_up > 0)
            return true;
    return false;
}

int scenario_line_count(const struct scenario *scenario) {
    int64_t highest = 0;
    for (int i = 0; i < scenario->loops.count; i++)
        highest = larger(
            highest, larger(scenario->loops.items[i].line, scenario->loops.items[i].also_reads));
    return (int)highest + 1;
}

bool scenario_shares_lines(const struct scenario *scenario) {
    for (int i = 0; i < scenario->loops.count; i++)
        for (int j = 0; j < i; j++)
            if (scenario->loops.items[i].line == scenario->loops.items[j].line)
                return true;
    return false;
}

/* A stack's push and pop share a line too. Their estimates come with a caveat instead. */
const char *scenario_beyond_model(const struct scenario *scenario) {
    if (scenario->detail == DETAIL_CODE)
        return "code";
    if (scenario->groups.count)
        return "groups";
    if (scenario->backoff.give_up)
        return "operations that are given up";
    return scenario->structure.kind == STRUCTURE_synthetic && scenario_shares_lines(scenario)
               ? "loops that share a line"
               : NULL;
}

double scenario_units(const struct scenario *scenario, double ticks) {
    return ticks / (double)scenario->ticks_per_unit;
}

double scenario_ticks(const struct scenario *scenario, double units) {
    return fmin(fmax(0, units) * (double)scenario->ticks_per_unit,
                (double)MAX_DURATION / MAX_THREADS);
}

double scenario_longest_duration(const struct scenario *scenario) {
    return scenario_units(scenario, scenario_ticks(scenario, INFINITY));
}

double scenario_units_per_ms(const struct scenario *scenario) {
    if (scenario->machine.unit == UNIT_NS)
        return 1e6;
    return scenario->machine.ghz > 0 ? scenario->machine.ghz * 1e6 : NAN;
}

bool extent_is_set(struct extent extent) {
    return extent.time != UNSET || extent.successes != UNSET;
}

struct extent extent_unset(void) {
    return (struct extent){.time = UNSET, .successes = UNSET};
}
