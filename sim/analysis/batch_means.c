#include "batch_means.h"
#include "theory.h"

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

/* The throughput can look settled before a slow group has made a pass, or a sleeper has woken. */
static double shortest_measurement(const struct scenario *scenario) {
    enum { REPETITIONS = 20 };
    double slowest = 0;
    for (int index = 0; index < scenario_group_count(scenario); index++) {
        struct backoff backoff = scenario_group(scenario, index).backoff;
        struct ideal_loop loop = theory_of_group(scenario, index).ideal;
        if (scenario->groups.count)
            slowest = fmax(slowest, loop.pw + loop.rlw);
        for (int i = 0; i < backoff.stage_count; i++)
            if (backoff.stages[i].wait == WAIT_SLEEP)
                slowest =
                    fmax(slowest, (double)stage_wait(&backoff.stages[i], backoff.stages[i].step));
    }
    return REPETITIONS * slowest;
}

static bool is_precise_enough(const struct scenario *scenario, const struct batches *batches) {
    if (batches->size < larger(128, 2 * (int64_t)scenario->threads) ||
        batches->count % FEWEST_BATCHES)
        return false;
    struct interval interval = interval_of(batches);
    return interval.high - interval.low <=
           scenario->stop.precision * (interval.high + interval.low);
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
        warmup.successes = larger(500, 10 * (int64_t)scenario->threads);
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

bool batches_measure(const struct job *job, struct runner runner, struct measured_window *window,
                     struct error *error) {
    const struct scenario *scenario = job->scenario;
    const struct state *state = runner.state;
    struct limit stop = limit_at(scenario->stop.at);
    bool open_ended = !extent_is_set(scenario->stop.at);
    if (!advance(job, runner, batches_warmup(scenario), error))
        return false;
    if (limit_reached(stop, state))
        return BAD_INPUT(
            error, "warmup: lasts until the stop, which leaves nothing to measure; shorten it");
    if (open_ended) {
        stop.attempts = state->totals.attempts + attempt_cap(scenario);
        stop.accesses = state->totals.accesses + access_cap(scenario);
    }
    if (!runner_clear(job, runner, error))
        return false;
    *window = (struct measured_window){.begin = state->now};
    struct batches batches = {.size = open_ended ? 64 : first_batch_size(stop, state)};
    double earliest_end = (double)state->now + shortest_measurement(scenario);
    while (!limit_reached(stop, state) && !(open_ended && (double)state->now >= earliest_end &&
                                            is_precise_enough(scenario, &batches))) {
        int64_t successes = state->totals.successes;
        ticks_t time = state->now;
        struct limit limit = stop;
        limit.successes = smaller(stop.successes, successes + batches.size);
        if (!advance(job, runner, limit, error))
            return false;
        add_batch(&batches, (double)(state->totals.successes - successes),
                  (double)(state->now - time));
    }
    window->interval = interval_of(&batches);
    window->capped = open_ended && limit_reached(stop, state);
    return true;
}
