#include "watched_sample.h"

#include <math.h>
#include <stdlib.h>

/* Adds the latency of each of the worker's operations to the tally. Returns the timer ticks that it
 * spent in attempts. */
static double add_operations(const struct worker *worker, double stamp_ticks, double scale,
                             struct tally *tally) {
    const struct sample_control *sample_control = worker->sample_control;
    double latency = 0, in_loop = 0;
    for (int i = 1; i < worker->timed_attempt_count; i++) {
        const struct timed_attempt *it = &worker->timed_attempts[i];
        double length = (double)(it->end - it->start);
        latency =
            length - stamp_ticks +
            (it[-1].succeeded ? 0
                              : latency + fmax(0, (double)(it->start - it[-1].end) - stamp_ticks));
        if (it->start < sample_control->ends[STAGE_WARM_UP] ||
            it->end > sample_control->ends[STAGE_MEASURE])
            continue;
        in_loop += length;
        if (it->succeeded)
            tally_operation(tally, llround(fmax(0, latency) / scale), 0);
    }
    return in_loop;
}

static double latency_at(const struct tally *tally, double share) {
    ticks_t ticks = tally_latency(tally, share);
    return ticks == UNSET ? NAN : (double)ticks;
}

struct moments {
    double mean, variance;
};

/* The mean and variance of one of a loop's two stopwatches over all threads, in timer ticks. */
static struct moments moments_of(const struct structure_instance *instance, int threads, int loop,
                                 bool inside) {
    double sum = 0, squares = 0, count = 0;
    for (int id = 0; id < threads; id++) {
        const struct worker_loop *it = &instance->workers[id]->loops[loop];
        struct stopwatch stopwatch = inside ? it->inside : it->before;
        sum += (double)stopwatch.sum;
        squares += (double)stopwatch.squares;
        count += (double)stopwatch.count;
    }
    if (count == 0)
        return (struct moments){NAN, NAN};
    return (struct moments){sum / count, fmax(0, squares / count - pow(sum / count, 2))};
}

struct watched_times watched_times_of(const struct benchmark *benchmark,
                                      const struct structure_instance *instance,
                                      struct sample_request request) {
    const struct scenario *scenario = request.scenario;
    double scale = sample_scale(benchmark, scenario), in_loop = 0, variance = 0;
    struct tally *tally = tally_new(1);
    for (int id = 0; id < scenario->threads; id++)
        in_loop += add_operations(instance->workers[id], benchmark->buffers[id]->stamp_ticks, scale,
                                  tally);
    struct watched_times watched = {
        latency_at(tally, 0.5), latency_at(tally, 0.99), latency_at(tally, 1),
        .threads_in_loop = in_loop / (double)(instance->sample_control->ends[STAGE_MEASURE] -
                                              instance->sample_control->ends[STAGE_WARM_UP])};
    free(tally);
    for (int i = 0; i < scenario->loops.count && i < MAX_STRUCTURE_LOOPS; i++) {
        struct moments inside = moments_of(instance, scenario->threads, i, true);
        watched.between += moments_of(instance, scenario->threads, i, false).mean / scale;
        watched.inside[i] = inside.mean / scale;
        variance += inside.variance / scenario->loops.count;
    }
    watched.inside_sd = sqrt(variance) / scale;
    return watched;
}

struct spans watched_spans(const struct benchmark *benchmark,
                           const struct structure_instance *instance,
                           const struct scenario *scenario, const struct sample *sample) {
    double scale = sample_scale(benchmark, scenario);
    struct spans spans = {0};
    for (int id = 0; id < scenario->threads; id++) {
        const struct worker *worker = instance->workers[id];
        struct span wait = {.thread = id, .phase = PHASE_INIT, .version = UNSET};
        for (const struct timed_attempt *it = worker->timed_attempts;
             it < worker->timed_attempts + worker->timed_attempt_count &&
             it->end <= instance->sample_control->ends[STAGE_MEASURE];
             it++) {
            wait.loop = it->loop;
            wait.end = llround((double)(it->start - sample->origin) / scale);
            struct span attempt = {id,
                                   it->loop,
                                   it->succeeded ? PHASE_SUCCESS : PHASE_FAILURE,
                                   wait.end,
                                   llround((double)(it->end - sample->origin) / scale),
                                   .version = UNSET};
            if (wait.end > wait.start)
                spans_add(&spans, wait);
            spans_add(&spans, attempt);
            wait.phase = it->succeeded ? PHASE_PARALLEL : PHASE_BACKOFF;
            wait.start = attempt.end;
        }
    }
    spans_sort(spans);
    return spans;
}
