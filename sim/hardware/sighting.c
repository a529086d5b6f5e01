#include "sighting.h"

#include <math.h>
#include <stdlib.h>

/* Returns the time that the worker spent in attempts. */
static double add_operations(const struct worker *worker, double stamp, double scale,
                             struct tally *tally) {
    const struct referee *referee = worker->referee;
    double latency = 0, in_loop = 0;
    for (const struct sighting *it = worker->sightings + 1;
         it < worker->sightings + worker->sighting_count; it++) {
        double length = (double)(it->end - it->start);
        latency =
            length - stamp +
            (it[-1].succeeded ? 0 : latency + fmax(0, (double)(it->start - it[-1].end) - stamp));
        if (it->start < referee->ends[STAGE_WARM_UP] || it->end > referee->ends[STAGE_MEASURE])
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

/* Of one of a loop's two stopwatches over all threads, in timer ticks. */
static struct moments moments_of(const struct rig *rig, int threads, int loop, bool inside) {
    double sum = 0, squares = 0, count = 0;
    for (int id = 0; id < threads; id++) {
        const struct worker_loop *it = &rig->workers[id]->loops[loop];
        struct stopwatch stopwatch = inside ? it->inside : it->before;
        sum += (double)stopwatch.sum;
        squares += (double)stopwatch.squares;
        count += (double)stopwatch.count;
    }
    if (count == 0)
        return (struct moments){NAN, NAN};
    return (struct moments){sum / count, fmax(0, squares / count - pow(sum / count, 2))};
}

struct glimpse sightings_digest(const struct bench *bench, const struct rig *rig,
                                struct sample_request request) {
    const struct scenario *scenario = request.scenario;
    double scale = sample_scale(bench, scenario), in_loop = 0, variance = 0;
    struct tally *tally = tally_new(1);
    for (int id = 0; id < scenario->threads; id++)
        in_loop += add_operations(rig->workers[id], bench->desks[id]->stamp, scale, tally);
    struct glimpse glimpse = {latency_at(tally, 0.5), latency_at(tally, 0.99), latency_at(tally, 1),
                              .threads_in_loop =
                                  in_loop / (double)(rig->referee->ends[STAGE_MEASURE] -
                                                     rig->referee->ends[STAGE_WARM_UP])};
    free(tally);
    for (int i = 0; i < scenario->loops.count && i < MAX_STRUCTURE_LOOPS; i++) {
        struct moments inside = moments_of(rig, scenario->threads, i, true);
        glimpse.between += moments_of(rig, scenario->threads, i, false).mean / scale;
        glimpse.inside[i] = inside.mean / scale;
        variance += inside.variance / scenario->loops.count;
    }
    glimpse.inside_sd = sqrt(variance) / scale;
    return glimpse;
}

struct spans sightings_spans(const struct bench *bench, const struct rig *rig,
                             const struct scenario *scenario, const struct sample *sample) {
    double scale = sample_scale(bench, scenario);
    struct spans spans = {0};
    for (int id = 0; id < scenario->threads; id++) {
        const struct worker *worker = rig->workers[id];
        struct span wait = {.thread = id, .phase = PHASE_INIT, .version = UNSET};
        for (const struct sighting *it = worker->sightings;
             it < worker->sightings + worker->sighting_count &&
             it->end <= rig->referee->ends[STAGE_MEASURE];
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
