#include "explore.h"

#include "analysis/resolve.h"
#include "analysis/theory.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_SEEDS = 16, MOST_GROUPS = 12 };

/* Wasted retries alone never cost a third: the worst is 2 threads with a period of 3 for 2. */
static const double COLLAPSED = 2.0 / 3;

bool start_choice_read(const struct document *document, struct start_choice start_choice,
                       struct scenario *scenario, struct error *error) {
    struct document copy = document_copy(document);
    bool ok = start_choice.as_written ||
              (start_choice.kind == START_CYCLIC
                   ? document_set(&copy, "start.cyclic", json_count(start_choice.f), error)
                   : document_set(&copy, "start",
                                  cJSON_CreateString(START_NAMES[start_choice.kind]), error));
    if (start_choice.kind == START_RANDOM)
        json_put(copy.root, "seed", json_count(start_choice.seed));
    ok = ok && document_read(&copy, scenario, error);
    document_free(&copy);
    return ok;
}

struct run_list {
    const struct document *document;
    struct outcome_group *runs;
    int count;
};

static void plan(struct run_list *run_list, const struct scenario *scenario, int random_starts) {
    struct scenario resolved = resolve_backoff(scenario);
    struct failure_range range = theory_of(&resolved).range;
    struct outcome_group *run = run_list->runs =
        NEW(struct outcome_group, 3 + MOST_SEEDS + random_starts);
    run++->start_choice.kind = START_SPREAD;
    run++->start_choice.kind = START_BURST;
    int seeds = (int)smaller(range.most - range.fewest, MOST_SEEDS);
    for (int i = 1; i <= seeds; i++)
        run++->start_choice = (struct start_choice){
            .kind = START_CYCLIC, .f = range.fewest + (range.most - range.fewest) * i / seeds};
    if (scenario->start.kind == START_LIST)
        run++->start_choice = (struct start_choice){.as_written = true, .kind = START_LIST};
    for (int i = 0; i < random_starts; i++)
        run++->start_choice = (struct start_choice){.kind = START_RANDOM,
                                                    .seed = scenario->seed % (INT64_MAX / 2) + i};
    run_list->count = (int)(run - run_list->runs);
}

static bool run_one(void *context, int64_t index, struct monitor monitor, struct error *error) {
    const struct run_list *run_list = context;
    struct outcome_group *run = &run_list->runs[index];
    struct scenario scenario;
    if (!start_choice_read(run_list->document, run->start_choice, &scenario, error))
        return false;
    scenario.stop.at = scenario.warmup = extent_unset();
    bool ok = simulate_figures(&scenario, monitor, &run->figures, error);
    run->slowest = run->fastest = run->figures.summary.throughput;
    run->count = 1;
    scenario_free(&scenario);
    return ok;
}

/* Runs are alike if they are of one kind, have one f, and differ in throughput by `within`. */
static int group(const struct run_list *run_list, double within, struct outcome_group *groups) {
    int count = 0;
    for (const struct outcome_group *run = run_list->runs; run < run_list->runs + run_list->count;
         run++) {
        struct cycle cycle = run->figures.cycle;
        struct outcome_group *outcome_group = groups;
        while (outcome_group < groups + count &&
               !(outcome_group->figures.cycle.kind == cycle.kind &&
                 (cycle.kind != CYCLE_CYCLIC || outcome_group->figures.cycle.f == cycle.f) &&
                 fmax(outcome_group->fastest, run->fastest) <=
                     (1 + within) * fmin(outcome_group->slowest, run->slowest)))
            outcome_group++;
        if (outcome_group == groups + count) {
            groups[count++] = *run;
            continue;
        }
        outcome_group->count++;
        outcome_group->slowest = fmin(outcome_group->slowest, run->slowest);
        outcome_group->fastest = fmax(outcome_group->fastest, run->fastest);
    }
    return count;
}

static int fastest_first(const void *a, const void *b) {
    const struct outcome_group *x = a, *y = b;
    double first = x->figures.summary.throughput, second = y->figures.summary.throughput;
    return first != second ? (first < second) - (first > second)
                           : (int)x->figures.cycle.kind - (int)y->figures.cycle.kind;
}

static struct exploration conclude(const struct run_list *run_list) {
    struct exploration found = {.groups = NEW(struct outcome_group, run_list->count),
                                .starts = run_list->count};
    for (int percent = 3; percent < 30 && (found.outcome_group_count == 0 ||
                                           found.outcome_group_count > MOST_GROUPS);
         percent *= 2)
        found.outcome_group_count = group(run_list, percent / 100.0, found.groups);
    qsort(found.groups, (size_t)found.outcome_group_count, sizeof *found.groups, fastest_first);
    found.collapses = found.groups[found.outcome_group_count - 1].figures.summary.throughput <
                      COLLAPSED * found.groups[0].figures.summary.throughput;
    for (int i = found.outcome_group_count - 1; i >= 0; i--)
        if (found.groups[i].figures.summary.starved > 0)
            found.starving = &found.groups[i];
    return found;
}

bool explore(const struct document *document, int random_starts, struct parallelism parallelism,
             struct exploration *exploration, struct error *error) {
    struct scenario scenario;
    *exploration = (struct exploration){0};
    if (!document_read(document, &scenario, error))
        return false;
    if (random_starts == UNSET)
        random_starts =
            (int)clamped((scenario_is_random(&scenario) ? 400 : 2400) / scenario.threads, 8, 200);
    struct run_list run_list = {.document = document};
    plan(&run_list, &scenario, random_starts);
    bool ok =
        parallel_run(parallelism, (struct tasks){run_list.count, &run_list, .run = run_one}, error);
    if (ok)
        *exploration = conclude(&run_list);
    free(run_list.runs);
    scenario_free(&scenario);
    return ok;
}
