#include "explore.h"

#include "analysis/resolve.h"
#include "analysis/theory.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_SEEDS = 16, MOST_FATES = 12 };

/* Wasted retries alone never cost a third: the worst is 2 threads with a period of 3 for 2. */
static const double COLLAPSED = 2.0 / 3;

bool opening_read(const struct document *document, struct opening opening,
                  struct scenario *scenario, struct error *error) {
    struct document copy = document_copy(document);
    bool ok =
        opening.as_written ||
        (opening.kind == START_CYCLIC
             ? document_set(&copy, "start.cyclic", json_count(opening.f), error)
             : document_set(&copy, "start", cJSON_CreateString(START_NAMES[opening.kind]), error));
    if (opening.kind == START_RANDOM)
        json_put(copy.root, "seed", json_count(opening.seed));
    ok = ok && document_read(&copy, scenario, error);
    document_free(&copy);
    return ok;
}

struct expedition {
    const struct document *document;
    struct fate *runs;
    int count;
};

static void plan(struct expedition *expedition, const struct scenario *scenario,
                 int random_starts) {
    struct scenario resolved = resolve_backoff(scenario);
    struct failure_range range = theory_of(&resolved).range;
    struct fate *run = expedition->runs = NEW(struct fate, 3 + MOST_SEEDS + random_starts);
    run++->opening.kind = START_SPREAD;
    run++->opening.kind = START_BURST;
    int seeds = (int)smaller(range.most - range.fewest, MOST_SEEDS);
    for (int i = 1; i <= seeds; i++)
        run++->opening = (struct opening){
            .kind = START_CYCLIC, .f = range.fewest + (range.most - range.fewest) * i / seeds};
    if (scenario->start.kind == START_LIST)
        run++->opening = (struct opening){.as_written = true, .kind = START_LIST};
    for (int i = 0; i < random_starts; i++)
        run++->opening =
            (struct opening){.kind = START_RANDOM, .seed = scenario->seed % (INT64_MAX / 2) + i};
    expedition->count = (int)(run - expedition->runs);
}

static bool run_one(void *context, int64_t index, struct monitor monitor, struct error *error) {
    const struct expedition *expedition = context;
    struct fate *run = &expedition->runs[index];
    struct scenario scenario;
    if (!opening_read(expedition->document, run->opening, &scenario, error))
        return false;
    scenario.stop.at = scenario.warmup = extent_unset();
    bool ok = simulate_verdict(&scenario, monitor, &run->verdict, error);
    run->slowest = run->fastest = run->verdict.summary.throughput;
    run->count = 1;
    scenario_free(&scenario);
    return ok;
}

/* Runs are alike if they are of one kind, have one f, and differ in throughput by `within`. */
static int group(const struct expedition *expedition, double within, struct fate *fates) {
    int count = 0;
    for (const struct fate *run = expedition->runs; run < expedition->runs + expedition->count;
         run++) {
        struct cycle cycle = run->verdict.cycle;
        struct fate *fate = fates;
        while (fate < fates + count &&
               !(fate->verdict.cycle.kind == cycle.kind &&
                 (cycle.kind != CYCLE_CYCLIC || fate->verdict.cycle.f == cycle.f) &&
                 fmax(fate->fastest, run->fastest) <=
                     (1 + within) * fmin(fate->slowest, run->slowest)))
            fate++;
        if (fate == fates + count) {
            fates[count++] = *run;
            continue;
        }
        fate->count++;
        fate->slowest = fmin(fate->slowest, run->slowest);
        fate->fastest = fmax(fate->fastest, run->fastest);
    }
    return count;
}

static int fastest_first(const void *a, const void *b) {
    const struct fate *x = a, *y = b;
    double first = x->verdict.summary.throughput, second = y->verdict.summary.throughput;
    return first != second ? (first < second) - (first > second)
                           : (int)x->verdict.cycle.kind - (int)y->verdict.cycle.kind;
}

static struct exploration conclude(const struct expedition *expedition) {
    struct exploration found = {.fates = NEW(struct fate, expedition->count),
                                .starts = expedition->count};
    for (int percent = 3; percent < 30 && (found.fate_count == 0 || found.fate_count > MOST_FATES);
         percent *= 2)
        found.fate_count = group(expedition, percent / 100.0, found.fates);
    qsort(found.fates, (size_t)found.fate_count, sizeof *found.fates, fastest_first);
    found.collapses = found.fates[found.fate_count - 1].verdict.summary.throughput <
                      COLLAPSED * found.fates[0].verdict.summary.throughput;
    for (int i = found.fate_count - 1; i >= 0; i--)
        if (found.fates[i].verdict.summary.starved > 0)
            found.starving = &found.fates[i];
    return found;
}

bool explore(const struct document *document, int random_starts, struct crew crew,
             struct exploration *exploration, struct error *error) {
    struct scenario scenario;
    *exploration = (struct exploration){0};
    if (!document_read(document, &scenario, error))
        return false;
    if (random_starts == UNSET)
        random_starts =
            (int)clamped((scenario_is_random(&scenario) ? 400 : 2400) / scenario.threads, 8, 200);
    struct expedition expedition = {.document = document};
    plan(&expedition, &scenario, random_starts);
    bool ok =
        parallel_run(crew, (struct tasks){expedition.count, &expedition, .run = run_one}, error);
    if (ok)
        *exploration = conclude(&expedition);
    free(expedition.runs);
    scenario_free(&scenario);
    return ok;
}
