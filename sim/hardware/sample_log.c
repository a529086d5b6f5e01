#include "sample_log.h"

#include <math.h>
#include <stdlib.h>

/* Values that are known. */
struct values {
    double *items;
    int count;
};

static void add(struct values *values, double value) {
    if (isnan(value))
        return;
    values->items = GROW(double, values->items, values->count);
    values->items[values->count++] = value;
}

/* Empties the values. */
static struct spread spread_of(struct values *values) {
    struct spread spread = {NAN, NAN, NAN};
    if (values->count)
        spread = (struct spread){statistics_median(values->items, values->count),
                                 statistics_quantile(values->items, values->count, 0.25),
                                 statistics_quantile(values->items, values->count, 0.75)};
    free(values->items);
    *values = (struct values){0};
    return spread;
}

/* Of the double at `offset` in each of the regime's entries. */
static struct spread spread_in(const struct track *track, int regime, size_t offset) {
    struct values values = {0};
    for (const struct entry *entry = track->entries; entry && entry < track->entries + track->count;
         entry++)
        if (entry->regime == regime)
            add(&values, *(const double *)((const char *)entry + offset));
    return spread_of(&values);
}

#define WATCHED_MEDIAN(track, field)                                                               \
    spread_in((track), regime, offsetof(struct entry, watched.field)).median

struct tally *reading_tally(const struct point_measurement *reading, int threads) {
    struct tally *tally = tally_new(threads);
    for (int i = 0; i < reading->kept; i++)
        sample_add_to(tally, reading->samples[i]);
    return tally;
}

/* Taking the overhead out of almost nothing can leave less. */
static double length_of(const struct scenario *scenario, double ticks) {
    return ticks < 0 ? 0 : scenario_units(scenario, ticks);
}

static void add_watched(struct point_measurement *reading, const struct scenario *scenario,
                        const struct track *tracks, int regime) {
    const struct track *watched = &tracks[TRACK_WATCHED], *work = &tracks[TRACK_WORK];
    struct summary *summary = &reading->summary;
    summary->latency_p50 = scenario_units(scenario, WATCHED_MEDIAN(watched, latency_p50));
    summary->latency_p99 = scenario_units(scenario, WATCHED_MEDIAN(watched, latency_p99));
    summary->latency_max = scenario_units(scenario, WATCHED_MEDIAN(watched, latency_max));
    summary->threads_in_loop = WATCHED_MEDIAN(watched, threads_in_loop);
    summary->read_expansion = summary->cas_expansion = NAN;
    reading->cw_sd = scenario_units(scenario, WATCHED_MEDIAN(work, inside_sd));
    for (int i = 0; i < MAX_STRUCTURE_LOOPS; i++)
        reading->loop_cw[i] = NAN;
    if (!work->wanted)
        return;
    reading->pw = length_of(scenario, WATCHED_MEDIAN(work, between));
    reading->cw = 0;
    for (int i = 0; i < scenario->loops.count; i++) {
        reading->loop_cw[i] = length_of(
            scenario, spread_in(work, regime,
                                offsetof(struct entry, watched.inside) + (size_t)i * sizeof(double))
                          .median);
        reading->cw += reading->loop_cw[i] / scenario->loops.count;
    }
}

static struct point_measurement reading_of(const struct scenario *scenario, struct track *tracks,
                                           int regime, struct pool *pool) {
    struct track *timed = &tracks[TRACK_TIMED];
    struct point_measurement reading = {.samples =
                                            POOL_NEW(pool, struct sample *, timed->count + 1)};
    struct values throughputs = {0}, pw = {0}, cw = {0};
    for (struct entry *entry = timed->entries; entry && entry < timed->entries + timed->count;
         entry++) {
        struct sample *sample = entry->sample;
        if (entry->regime != regime)
            continue;
        reading.samples[reading.kept++] = sample;
        entry->sample = NULL;
        reading.disturbed += sample->preempted;
        reading.exhausted += sample->exhausted;
        reading.duration += scenario_units(scenario, sample->duration);
        add(&throughputs, sample_throughput(sample, scenario));
        add(&pw, scenario_units(scenario, sample->pw));
        add(&cw, scenario_units(scenario, sample->cw));
    }
    reading.dropped = timed->count - reading.kept;
    struct tally *tally = reading_tally(&reading, scenario->threads);
    struct summary *summary = &reading.summary;
    *summary = summary_of(scenario, tally, 0);
    free(tally);
    if (throughputs.count) {
        struct interval interval = statistics_median_interval(throughputs.items, throughputs.count);
        summary->ci_low = interval.low;
        summary->ci_high = interval.high;
    }
    summary->throughput = spread_of(&throughputs).median;
    summary->ops_per_ms = summary->throughput * scenario_units_per_ms(scenario);
    reading.pw = spread_of(&pw).median;
    reading.cw = spread_of(&cw).median;
    add_watched(&reading, scenario, tracks, regime);
    return reading;
}

static double *pairs_of(const struct sample_log *sample_log, int regime, struct pool *pool) {
    const struct track *track = &sample_log->tracks[sample_log->track_count - 1];
    double *pairs = POOL_NEW(pool, double, sample_log->members * sample_log->members);
    for (int i = 0; i < sample_log->members * sample_log->members; i++) {
        struct values values = {0};
        for (const struct entry *entry = track->entries;
             entry && entry < track->entries + track->count; entry++)
            add(&values, entry->regime == regime && entry->pairs ? entry->pairs[i] : NAN);
        pairs[i] = spread_of(&values).median;
    }
    return pairs;
}

void sample_log_summarise(struct sample_log *sample_log, int regime,
                          struct measurement *measurement) {
    struct series_plan plan = sample_log->plan;
    struct values handoffs = {0}, turns = {0};
    for (const struct track *track = sample_log->tracks;
         track < sample_log->tracks + sample_log->track_count; track++) {
        for (const struct entry *entry = track->entries;
             entry && entry < track->entries + track->count; entry++) {
            add(&handoffs, entry->regime == regime ? entry->handoff : NAN);
            add(&turns, entry->regime == regime && entry->sample ? entry->sample->turn : NAN);
        }
    }
    measurement->handoff = spread_of(&handoffs);
    measurement->turn = spread_of(&turns);
    for (size_t access = 0; access < ACCESS_COUNT; access++)
        measurement->accesses[access] =
            spread_in(&sample_log->tracks[TRACKS * plan.count], regime,
                      offsetof(struct entry, accesses) + access * sizeof(double));
    measurement->pairs = plan.pairs ? pairs_of(sample_log, regime, &measurement->pool) : NULL;
    measurement->readings = POOL_NEW(&measurement->pool, struct point_measurement, plan.count + 1);
    for (; measurement->count < plan.count; measurement->count++) {
        int i = measurement->count;
        measurement->readings[i] = reading_of(&plan.scenarios[i], &sample_log->tracks[TRACKS * i],
                                              regime, &measurement->pool);
        measurement->kept += measurement->readings[i].kept;
        measurement->disturbed += measurement->readings[i].disturbed;
        measurement->dropped += measurement->readings[i].dropped;
    }
}

void measurement_free(struct measurement *measurement) {
    for (const struct point_measurement *reading = measurement->readings;
         reading && reading < measurement->readings + measurement->count; reading++)
        for (int i = 0; i < reading->kept; i++)
            free(reading->samples[i]);
    pool_free(&measurement->pool);
    *measurement = (struct measurement){0};
}
