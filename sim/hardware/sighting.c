#include "sighting.h"

#include <math.h>
#include <stdlib.h>

struct sums {
    double in_loop, between, inside, passes, dissected;
};

static void digest_worker(const struct worker *worker, double stamp, double scale,
                          struct sums *sums, struct tally *tally) {
    const struct referee *referee = worker->referee;
    double latency = 0;
    for (const struct sighting *it = worker->sightings + 1;
         it < worker->sightings + worker->sighting_count; it++) {
        double wait = fmax(0, (double)(it->start - it[-1].end) - stamp);
        double length = (double)(it->end - it->start) - stamp * (it->cas_start ? 3 : 1);
        latency = length + (it[-1].succeeded ? 0 : latency + wait);
        if (it->start < referee->ends[STAGE_WARM_UP] || it->end > referee->ends[STAGE_MEASURE])
            continue;
        sums->in_loop += (double)(it->end - it->start);
        sums->between += it[-1].succeeded ? wait : 0;
        sums->passes += it[-1].succeeded && it->loop == 0;
        sums->inside += it->cas_start ? (double)(int64_t)(it->cas_start - it->read_end) - stamp : 0;
        sums->dissected += it->cas_start != 0;
        if (it->succeeded)
            tally_operation(tally, llround(fmax(0, latency) / scale), 0);
    }
}

static double latency_at(const struct tally *tally, double share) {
    ticks_t ticks = tally_latency(tally, share);
    return ticks == UNSET ? NAN : (double)ticks;
}

struct glimpse sightings_digest(const struct bench *bench, const struct rig *rig,
                                struct sample_request request) {
    double scale = sample_scale(bench, request.scenario),
           duration =
               (double)(rig->referee->ends[STAGE_MEASURE] - rig->referee->ends[STAGE_WARM_UP]);
    struct tally *tally = tally_new(1);
    struct sums sums = {0};
    for (int id = 0; id < request.scenario->threads; id++)
        digest_worker(rig->workers[id], bench->platform.stamp_ticks, scale, &sums, tally);
    struct glimpse glimpse = {latency_at(tally, 0.5),
                              latency_at(tally, 0.99),
                              latency_at(tally, 1),
                              sums.in_loop / duration,
                              sums.between / sums.passes / scale,
                              sums.dissected > 0 ? fmax(0, sums.inside) / sums.dissected / scale
                                                 : NAN};
    free(tally);
    return glimpse;
}

static int by_end(const void *a, const void *b) {
    const struct span *x = a, *y = b;
    return x->end != y->end         ? (x->end > y->end) - (x->end < y->end)
           : x->thread != y->thread ? x->thread - y->thread
                                    : (x->start > y->start) - (x->start < y->start);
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
    if (spans.items)
        qsort(spans.items, (size_t)spans.count, sizeof *spans.items, by_end);
    return spans;
}
