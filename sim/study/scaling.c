#include "scaling.h"

#include "analysis/outcome.h"
#include "base/bounds.h"
#include "record/statistics.h"

#include <math.h>
#include <stdlib.h>

enum {
    SEEDS = 4,
    FEWEST_THREADS_TRIED = 32,
    MOST_THREADS_TRIED = 256,
    CLOSER_LOOKS = 5,
    MOST_LENGTHENING = 16,
    /* A run with fewer successes for each thread has hardly left its start. */
    FEWEST_SUCCESSES_PER_THREAD = 10
};

/* A smaller relative difference is not worth a user's attention, even if it is certain. */
static const double NOTABLE = 0.05;

static int core_count(const struct machine *machine) {
    if (machine->coherence.cores.count)
        return machine->coherence.cores.count;
    if (machine->coherence.pairs.count)
        return machine->coherence.pairs.count;
    if (topology_is_given(&machine->topology))
        return (int)fmin(topology_capacity(&machine->topology, machine->placement), MAX_THREADS);
    return MAX_THREADS;
}

/* A start that is written for one number of threads means nothing for another, so every point
 * starts at random. */
static bool read_at(const struct document *document, int threads, struct scenario *scenario) {
    struct error refusal = {0};
    struct document copy = document_copy(document);
    bool ok = document_set(&copy, "start", cJSON_CreateNull(), &refusal) &&
              document_set(&copy, "threads", json_count(threads), &refusal) &&
              document_read(&copy, scenario, &refusal);
    document_free(&copy);
    return ok;
}

/* Leaves the throughput unknown if a run is too short to tell. */
static bool simulate_point(struct scenario run, int64_t attempts, struct scaling_point known,
                           struct monitor monitor, struct scaling_point *point,
                           struct error *error) {
    double throughputs[SEEDS], failures[SEEDS];
    struct simulation how = {
        .monitor = {.keep_going = monitor.keep_going, .context = monitor.context, .nested = true}};
    run.stop.at = run.warmup = extent_unset();
    run.stop.precision = 0.02;
    run.stop.max_attempts = attempts;
    *point = (struct scaling_point){.threads = run.threads, .throughput = NAN};
    for (int i = 0; i < SEEDS; i++) {
        struct outcome outcome;
        if (!simulate(&run, how, &outcome, error))
            return false;
        bool tells = outcome.cycle.kind != CYCLE_NONE ||
                     outcome.totals.successes >= FEWEST_SUCCESSES_PER_THREAD * (int64_t)run.threads;
        tells &=
            SEEDS * (double)outcome.length.measured >= FEWEST_WAITS * outcome.length.wait.ticks;
        throughputs[i] = outcome.summary.throughput;
        failures[i] = outcome.summary.failures_per_success;
        point->likely.low += outcome.summary.likely.low / SEEDS;
        point->likely.high += outcome.summary.likely.high / SEEDS;
        outcome_free(&outcome);
        if (!tells)
            return true;
        if (i == 0 && run.threads == known.threads &&
            fabs(throughputs[i] / known.throughput - 1) < NOTABLE) {
            *point = known;
            return true;
        }
        run.seed = (int64_t)(((uint64_t)run.seed + 1) & INT64_MAX);
    }
    point->throughput = statistics_mean(throughputs, SEEDS);
    point->failures_per_success = statistics_mean(failures, SEEDS);
    struct interval interval = statistics_interval(point->throughput, throughputs, SEEDS);
    point->low = fmax(0, interval.low);
    point->high = interval.high;
    return true;
}

/* Counts of threads that are simulated together. The first tasks are the longest. */
struct batch {
    struct scaling *scaling;
    struct scaling_point known;
    struct scenario scenarios[MOST_SCALING_POINTS];
    struct scaling_point points[MOST_SCALING_POINTS];
    struct error failures[MOST_SCALING_POINTS];
    int count;
};

static void plan_point(struct batch *batch, const struct document *document, int threads) {
    for (int i = 0; i < batch->count; i++)
        if (batch->scenarios[i].threads == threads)
            return;
    if (batch->scaling->count + batch->count < MOST_SCALING_POINTS &&
        read_at(document, threads, &batch->scenarios[batch->count]))
        batch->count++;
}

/* With a half to spare. */
static int64_t attempts_to_tell(struct scaling_point point) {
    return llround(1.5 * FEWEST_SUCCESSES_PER_THREAD * point.threads *
                   (1 + point.failures_per_success));
}

static bool run_point(void *context, int64_t index, struct monitor monitor, struct error *error) {
    struct batch *batch = context;
    const struct scenario *scenario = &batch->scenarios[index];
    struct scaling_point *point = &batch->points[index];
    struct error *failure = &batch->failures[index];
    int64_t attempts = run_budget(scenario, BUDGET_SCALING),
            most = attempts * (batch->scaling->effort == SCALING_THOROUGH ? MOST_LENGTHENING : 1);
    if (scenario->threads == batch->known.threads)
        attempts = clamped(attempts_to_tell(batch->known), attempts, most);
    bool ok = true;
    *failure = (struct error){0};
    point->throughput = NAN;
    for (; ok && isnan(point->throughput) && attempts <= most; attempts *= 4)
        ok = simulate_point(*scenario, attempts, batch->known, monitor, point, failure);
    if (failure->kind != ERROR_INTERRUPTED)
        return true;
    *error = *failure;
    return false;
}

static bool add_point(void *context, int64_t index, struct error *error) {
    (void)error;
    const struct batch *batch = context;
    struct scaling *scaling = batch->scaling;
    struct scaling_point point = batch->points[index];
    if (batch->failures[index].kind != ERROR_NONE &&
        (scaling->failed_threads == 0 || point.threads < scaling->failed_threads)) {
        scaling->failed_threads = point.threads;
        scaling->failure = batch->failures[index];
    }
    if (isnan(point.throughput))
        return true;
    int place = scaling->count++;
    for (; place > 0 && scaling->points[place - 1].threads > point.threads; place--)
        scaling->points[place] = scaling->points[place - 1];
    scaling->points[place] = point;
    return true;
}

/* Leaves the batch empty, and the scaling judged. */
static bool run_batch(struct batch *batch, struct parallelism parallelism, struct error *error) {
    bool ok = parallel_run(parallelism_nested(parallelism),
                           (struct tasks){batch->count, batch, run_point, add_point}, error);
    while (batch->count > 0)
        scenario_free(&batch->scenarios[--batch->count]);
    scaling_judge(batch->scaling);
    return ok;
}

static bool is_slower(struct scaling_point point, struct scaling_point other, double share) {
    return point.high < (1 - share) * other.low;
}

static bool falls_after(const struct scaling *scaling, int knee) {
    const struct scaling_point *points = scaling->points;
    for (int i = knee + 1; i < scaling->count; i++)
        if (!is_slower(points[i], points[knee], 1e-9))
            return false;
    return is_slower(points[scaling->count - 1], points[knee], NOTABLE);
}

/* The stretch must be long enough that a loop which still scaled would have gained a half. */
static bool is_level_after(const struct scaling *scaling, int knee) {
    const struct scaling_point *points = scaling->points;
    for (int i = knee; i < scaling->count; i++)
        if (fabs(points[i].throughput / points[knee].throughput - 1) > NOTABLE ||
            !(points[i].high - points[i].low <= 4 * NOTABLE * points[i].throughput))
            return false;
    return 2 * points[scaling->count - 1].threads >= 3 * points[knee].threads;
}

static bool still_rises(const struct scaling *scaling) {
    struct scaling_point last = scaling->points[scaling->count - 1];
    for (int i = 0; i < scaling->count - 1; i++) {
        struct scaling_point point = scaling->points[i];
        if (2 * point.threads <= last.threads ? !is_slower(point, last, NOTABLE)
                                              : is_slower(last, point, 0))
            return false;
    }
    return 2 * scaling->points[0].threads <= last.threads;
}

void scaling_judge(struct scaling *scaling) {
    scaling->trend = SCALING_UNCLEAR;
    scaling->knee = 0;
    if (scaling->count < 2)
        return;
    int best = 0;
    for (int i = 1; i < scaling->count; i++)
        if (scaling->points[i].throughput > scaling->points[best].throughput)
            best = i;
    for (int knee = 0; knee < scaling->count - 1; knee++) {
        bool falls = knee >= best && falls_after(scaling, knee);
        bool levels =
            scaling->points[knee].throughput >= (1 - NOTABLE) * scaling->points[best].throughput &&
            is_level_after(scaling, knee);
        if (falls || levels) {
            scaling->trend = falls ? SCALING_FALLS : SCALING_LEVELS_OFF;
            scaling->knee = knee;
            return;
        }
    }
    if (still_rises(scaling)) {
        scaling->trend = SCALING_RISES;
        scaling->knee = scaling->count - 1;
    }
}

/* The middle of the wider gap beside the knee, or 0 if there is none to look into. A level stretch
 * can only begin earlier. */
static int closer_count(const struct scaling *scaling) {
    if (scaling->trend != SCALING_FALLS && scaling->trend != SCALING_LEVELS_OFF)
        return 0;
    const struct scaling_point *knee = &scaling->points[scaling->knee];
    int before = scaling->knee > 0 ? knee->threads - knee[-1].threads : 0,
        after = scaling->trend == SCALING_FALLS ? knee[1].threads - knee->threads : 0;
    if (before < 2 && after < 2)
        return 0;
    return after > before ? knee->threads + after / 2 : knee->threads - before / 2;
}

bool scaling_find(struct scaling_plan plan, struct parallelism parallelism, struct scaling *scaling,
                  struct error *error) {
    const struct document *document = plan.document;
    *scaling = (struct scaling){.effort = plan.effort};
    struct scenario scenario;
    if (!document_read(document, &scenario, error))
        return false;
    int own = scenario.threads, cores = core_count(&scenario.machine);
    bool fills_machine = plan.effort == SCALING_THOROUGH && scenario.code.name &&
                         topology_is_given(&scenario.machine.topology);
    scenario_free(&scenario);
    int64_t wanted = fills_machine ? cores : 2 * (int64_t)own;
    int most = (int)smaller(cores, clamped(wanted, FEWEST_THREADS_TRIED, MOST_THREADS_TRIED));
    struct batch *batch = NEW(struct batch, 1);
    batch->scaling = scaling;
    batch->known = plan.known;
    plan_point(batch, document, most);
    plan_point(batch, document, (int)smaller(own, most));
    for (int threads = MOST_THREADS_TRIED; threads > 0; threads /= 2)
        plan_point(batch, document, (int)smaller(threads, most));
    bool ok = run_batch(batch, parallelism, error);
    for (int i = 0; ok && i < CLOSER_LOOKS && closer_count(scaling); i++) {
        plan_point(batch, document, closer_count(scaling));
        ok = run_batch(batch, parallelism, error);
    }
    free(batch);
    /* A rise that was followed only part of the way to the scenario's own load says nothing of it.
     */
    if (scaling->trend == SCALING_RISES &&
        (own > cores || scaling->points[scaling->count - 1].threads < smaller(own, most)))
        scaling->trend = SCALING_UNCLEAR;
    scaling->uses_all_cores =
        scaling->count > 0 && scaling->points[scaling->count - 1].threads == cores;
    return ok;
}
