#include "batch_means.h"

#include "drift.h"

#include "scenario/code.h"

#include <math.h>

/* When MOST_BATCHES are full, neighbours are merged in pairs, so that batches become longer than
 * the run's correlations. */
enum { MOST_BATCHES = 64, FEWEST_BATCHES = 8 };

struct batches {
    double successes[MOST_BATCHES], time[MOST_BATCHES];
    int count;
    int64_t size; /* in successes */
};

static void add_batch(struct batches *batches, double successes, double time) {
    batches->successes[batches->count] = successes;
    batches->time[batches->count] = time;
    if (++batches->count < MOST_BATCHES)
        return;
    batches->count /= 2;
    batches->size *= 2;
    for (int i = 0, pair = 0; i < batches->count; i++, pair += 2) {
        batches->successes[i] = batches->successes[pair] + batches->successes[pair + 1];
        batches->time[i] = batches->time[pair] + batches->time[pair + 1];
    }
}

/* Throughput is a ratio of two sums, so its error comes from each batch's residual. */
static struct interval interval_of(const struct batches *batches) {
    double successes = 0, time = 0, residuals[MOST_BATCHES];
    for (int i = 0; i < batches->count; i++) {
        successes += batches->successes[i];
        time += batches->time[i];
    }
    if (batches->count < FEWEST_BATCHES || time == 0)
        return (struct interval){NAN, NAN};
    for (int i = 0; i < batches->count; i++)
        residuals[i] =
            (batches->successes[i] - successes / time * batches->time[i]) * batches->count / time;
    return statistics_interval(successes / time, residuals, batches->count);
}

static bool is_within_precision(const struct scenario *scenario, const struct batches *batches) {
    if (batches->size < larger(128, 2 * (int64_t)scenario->threads))
        return false;
    struct interval interval = interval_of(batches);
    return interval.high - interval.low <=
           scenario->stop.precision * (interval.high + interval.low);
}

/* Looking after every batch would stop more runs on an interval that is narrow by chance. */
static bool is_precise_enough(const struct scenario *scenario, const struct batches *batches) {
    return batches->count % FEWEST_BATCHES == 0 && is_within_precision(scenario, batches);
}

struct limit batches_warmup(const struct scenario *scenario) {
    struct limit stop = limit_at(scenario->stop.at), warmup = limit_at(scenario->warmup);
    if (extent_is_set(scenario->warmup)) {
        warmup.time = smaller(warmup.time, stop.time);
        warmup.successes = smaller(warmup.successes, stop.successes);
    } else if (extent_is_set(scenario->stop.at)) {
        warmup.time = stop.time / 10;
        warmup.successes = stop.successes / 10;
    } else {
        warmup.successes = run_budget(scenario, BUDGET_WARMUP);
        warmup.attempts = attempt_cap(scenario) / 4;
        warmup.accesses = access_cap(scenario) / 4;
    }
    return warmup;
}

/* The first batch size. It is small enough for the rest of the run to fill the batches even if that
 * is slower than the warm-up. */
static int64_t first_batch_size(struct limit stop, const struct state *warm) {
    double rate = (double)warm->totals.successes / (double)larger(warm->now, 1);
    double left = fmin((double)(stop.successes - warm->totals.successes),
                       rate * (double)(stop.time - warm->now));
    return (int64_t)fmax(1, fmin(left, (double)MAX_SUCCESSES) / (MOST_BATCHES / 2.0));
}

/* A run after its warm-up. */
struct measurement {
    const struct job *job;
    struct runner runner;
    struct state warm; /* only its time and its totals are kept */
    struct batches batches;
    int restarts; /* so often, it drifted and what had been measured became warm-up */
};

static double drift_so_far(const struct measurement *run) {
    return drift_of(run->batches.successes, run->batches.time, run->batches.count);
}

static bool run_batch(struct measurement *run, struct limit limit, struct error *error) {
    const struct state *state = run->runner.state;
    int64_t successes = state->totals.successes;
    ticks_t time = state->now;
    limit.successes = smaller(limit.successes, successes + run->batches.size);
    if (!advance(run->job, run->runner, limit, error))
        return false;
    add_batch(&run->batches, (double)(state->totals.successes - successes),
              (double)(state->now - time));
    return true;
}

/* How many times as long the measurement must be to last `waits` times the longest wait so far. */
static double shortfall(const struct measurement *run, int waits) {
    const struct state *state = run->runner.state;
    return waits * longest_wait_of(run->job->scenario, state).ticks /
           (double)larger(1, state->now - run->warm.now);
}

/* Whether to go on for the sake of a wait. A run that cannot become long enough under the caps, at
 * its pace so far, ends at once. */
static bool can_outlast_wait(const struct measurement *run) {
    const struct scenario *scenario = run->job->scenario;
    struct totals now = run->runner.state->totals, warm = run->warm.totals;
    double growth = fmax(1, shortfall(run, FEWEST_WAITS));
    return shortfall(run, WANTED_WAITS) > 1 &&
           growth * (double)(now.attempts - warm.attempts) <
               (double)long_wait_attempt_cap(scenario) &&
           growth * (double)(now.accesses - warm.accesses) < (double)access_cap(scenario);
}

/* Whether to go on because a queue in the user's code may be filling or draining. That is so while
 * some threads draw ahead of the others, until they lead by more than most queues hold. A warm-up
 * or a cap in the scenario is taken at its word. */
static bool may_be_filling(const struct measurement *run) {
    enum { LARGE_QUEUE = 1 << 18, SMALL_QUEUE_PER_THREAD = 1 << 11 };
    const struct scenario *scenario = run->job->scenario;
    if (!scenario->code.name || scenario->stop.is_settled || extent_is_set(scenario->warmup) ||
        scenario->stop.max_attempts != UNSET)
        return false;
    double spent = (double)(run->runner.state->totals.accesses - run->warm.totals.accesses) /
                   (double)run_budget(scenario, BUDGET_BACKLOG),
           backlog = backlog_of(run->runner.tally);
    return spent < 1 && backlog < LARGE_QUEUE &&
           backlog > spent * SMALL_QUEUE_PER_THREAD * scenario->threads;
}

/* Whether to go on because the user's code may do something slow every so many operations, such as
 * flushing a batch. Until it first does, the run looks steady. */
static bool may_have_slow_path(const struct measurement *run) {
    enum { OPERATIONS_PER_THREAD = 5000, NS_IN_OPERATIONS_PER_THREAD = 1000000 };
    const struct scenario *scenario = run->job->scenario;
    double ticks_per_ns = scenario_ticks(scenario, code_units_per_ns(&scenario->machine));
    return scenario->code.name && !scenario->stop.is_settled &&
           run->runner.state->totals.successes / scenario->threads < OPERATIONS_PER_THREAD &&
           (double)run->runner.tally->in_loop / scenario->threads <
               NS_IN_OPERATIONS_PER_THREAD * ticks_per_ns;
}

/* Runs until nothing calls for more, or until it drifts and may be restarted, which sets `drifts`.
 * After a restart it lasts as long as all that was left out, so that a slow drift shows again. */
static bool run_batches(struct measurement *run, struct limit cap, bool *drifts,
                        struct error *error) {
    enum { MOST_RESTARTS = 3 };
    const struct scenario *scenario = run->job->scenario;
    const struct state *state = run->runner.state;
    int64_t fewest = run->restarts > 0 ? 2 * run->warm.totals.successes : 0;
    struct limit wait_cap = cap, backlog_cap = cap;
    wait_cap.attempts = state->totals.attempts + long_wait_attempt_cap(scenario);
    backlog_cap.attempts = INT64_MAX;
    backlog_cap.accesses = state->totals.accesses + run_budget(scenario, BUDGET_BACKLOG);
    run->batches = (struct batches){.size = 64};
    for (;;) {
        *drifts = run->restarts < MOST_RESTARTS && !extent_is_set(scenario->warmup) &&
                  drift_so_far(run) > 0;
        bool is_enough = state->totals.successes >= fewest &&
                         is_precise_enough(scenario, &run->batches) && !may_have_slow_path(run);
        const struct limit *limit = !is_enough && !limit_reached(cap, state) ? &cap
                                    : can_outlast_wait(run)                  ? &wait_cap
                                    : may_be_filling(run)                    ? &backlog_cap
                                                                             : NULL;
        if (*drifts || !limit)
            return true;
        if (!run_batch(run, *limit, error))
            return false;
    }
}

static bool run_to_precision(struct measurement *run, struct run_length *length,
                             struct error *error) {
    const struct scenario *scenario = run->job->scenario;
    const struct state *state = run->runner.state;
    struct limit cap = limit_none();
    for (bool drifts;; run->restarts++) {
        cap.attempts = state->totals.attempts + attempt_cap(scenario);
        cap.accesses = state->totals.accesses + access_cap(scenario);
        if (!run_batches(run, cap, &drifts, error))
            return false;
        if (!drifts)
            break;
        if (!runner_clear(run->job, run->runner, error))
            return false;
        run->warm = *state;
        length->transient = state->totals.successes;
    }
    length->is_imprecise =
        limit_reached(cap, state) && !is_within_precision(scenario, &run->batches);
    if (length->is_imprecise)
        length->limit =
            state->totals.accesses > cap.accesses ? RUN_LIMIT_ACCESSES : RUN_LIMIT_ATTEMPTS;
    else if (shortfall(run, FEWEST_WAITS) > 1)
        length->limit = RUN_LIMIT_LONG_WAIT;
    return true;
}

static bool has_cost_enough(struct stop stop, const struct state *state) {
    struct limit third = limit_at(stop.at);
    third.time /= 3;
    third.successes /= 3;
    return stop.enough_accesses > 0 && state->totals.accesses >= stop.enough_accesses &&
           limit_reached(third, state);
}

static bool run_to_stop(struct measurement *run, struct run_length *length, struct error *error) {
    struct stop stop = run->job->scenario->stop;
    const struct state *state = run->runner.state;
    struct limit limit = limit_at(stop.at);
    double latest = fmin(stop.extension * (double)stop.at.time, (double)MAX_TIME / 2);
    run->batches.size = first_batch_size(limit, state);
    length->limit = RUN_LIMIT_STOP;
    for (;;) {
        while (!limit_reached(limit, state)) {
            if (!run_batch(run, limit, error))
                return false;
            if (has_cost_enough(stop, state) && run->batches.count >= FEWEST_BATCHES &&
                shortfall(run, FEWEST_WAITS) <= 1)
                return true;
        }
        double end = ceil((double)run->warm.now +
                          FEWEST_WAITS * longest_wait_of(run->job->scenario, state).ticks);
        if (end <= (double)limit.time || end > latest)
            return true;
        limit.time = (ticks_t)end;
    }
}

bool batches_measure(const struct job *job, struct runner runner, struct measured_window *window,
                     struct error *error) {
    const struct scenario *scenario = job->scenario;
    const struct state *state = runner.state;
    if (!advance(job, runner, batches_warmup(scenario), error))
        return false;
    if (limit_reached(limit_at(scenario->stop.at), state))
        return BAD_INPUT(
            error, "warmup: lasts until the stop, which leaves nothing to measure; shorten it");
    if (!runner_clear(job, runner, error))
        return false;
    struct measurement run = {.job = job, .runner = runner, .warm = *state};
    struct run_length length = {0};
    if (!(extent_is_set(scenario->stop.at) ? run_to_stop : run_to_precision)(&run, &length, error))
        return false;
    length.wait = longest_wait_of(scenario, state);
    length.drift = drift_so_far(&run);
    length.measured = state->now - run.warm.now;
    length.accesses = state->totals.accesses - run.warm.totals.accesses;
    length.operations = state->totals.successes - run.warm.totals.successes;
    length.is_too_short = shortfall(&run, FEWEST_WAITS) > 1;
    *window = (struct measured_window){
        .begin = run.warm.now, .interval = interval_of(&run.batches), .length = length};
    return true;
}
