#include "sample_log.h"

#include "scenario/work.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>

/* On a machine so busy that no sample is clean, a disturbed one is better than none. */
enum {
    MOST_PREEMPTED_IN_A_ROW = 8,
    WATCHED_SAMPLES = 15,
    PAIR_PROBES = 5,
    MISMATCHES_PER_SLEEP = 16
};

struct series {
    struct benchmark *benchmark;
    struct sample_log log;
    int fixed;           /* the regime asked for, or NO_REGIME */
    uint64_t last_kept;  /* when a sample was last kept, on the timer */
    double last_handoff; /* in timer ticks */
    unsigned mismatches; /* probes that found another regime than the one asked for */
    int wanted, kept[MOST_REGIMES];
    struct measurement *measurement;
    struct error *error;
};

/* Subtracts the benchmark's own bookkeeping from the stopwatches' times. It normally overlaps the
 * work, and a calibration's hit latencies already include it. It is measured on a loop with no
 * critical work and the same number of CASes, since a simulation adds their hits itself. */
static bool remove_overhead(struct benchmark *benchmark, struct sample_request request,
                            struct watched_times *watched, struct error *error) {
    struct scenario empty = *request.scenario;
    struct loop loops[MAX_STRUCTURE_LOOPS];
    for (int i = 0; i < empty.loops.count; i++)
        loops[i] = (struct loop){empty.loops.items[i].pw, work_constant(0),
                                 .cas = empty.loops.items[i].cas};
    empty.loops.items = loops;
    empty.structure = (struct structure){.kind = STRUCTURE_synthetic};
    request.scenario = &empty;
    struct sample *sample = sample_take(benchmark, request, error);
    if (!sample)
        return false;
    struct watched_times overhead =
        watched_times_of(benchmark, benchmark_instance(benchmark, empty.structure, error), request);
    watched->between -= overhead.between - sample->pw;
    for (int i = 0; i < empty.loops.count; i++)
        watched->inside[i] -= overhead.inside[i];
    free(sample);
    return true;
}

static bool fill_entry(struct series *series, int index, int current_regime, struct entry *entry) {
    struct series_plan plan = series->log.plan;
    if (index == WATCH_COUNT * plan.count) {
        int members = series->log.members;
        entry->pairs = plan.pairs && series->log.tracks[index].kept[current_regime] < PAIR_PROBES
                           ? NEW(double, members *members)
                           : NULL;
        return probe_accesses(&series->benchmark->prober, entry->accesses, series->error) &&
               (!entry->pairs ||
                probe_pairs(&series->benchmark->prober, entry->pairs, series->error));
    }
    struct sample_request request = {&plan.scenarios[index / WATCH_COUNT], plan.milliseconds,
                                     .watch = (enum watch)(index % WATCH_COUNT)};
    if (!(entry->sample = sample_take(series->benchmark, request, series->error)))
        return false;
    if (entry->sample->exhausted && entry->sample->duration <= 0)
        return FAILED(
            series->error,
            "the structure ran empty, or out of nodes, during the warm-up; shorten --sample-ms");
    if (request.watch != WATCH_NONE)
        entry->watched = watched_times_of(
            series->benchmark,
            benchmark_instance(series->benchmark, request.scenario->structure, series->error),
            request);
    return request.watch != WATCH_WORK ||
           remove_overhead(series->benchmark, request, &entry->watched, series->error);
}

/* A host chooses where a virtual CPU runs when it wakes, so one that never slept would stay in the
 * wrong regime. */
static void sleep_briefly(void *context, int id) {
    (void)context;
    (void)id;
    nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL);
}

/* Takes a sample if the track needs one in the regime that the machine is now in. */
static bool sample_if_needed(struct series *series, int index) {
    struct track *track = &series->log.tracks[index];
    struct regimes *regimes = &series->log.regimes;
    double before, after;
    if (!probe_handoff(&series->benchmark->prober, &before, series->error))
        return false;
    struct regimes scratch = *regimes;
    int current_regime = regime_of(&scratch, before);
    series->last_handoff = before;
    if (series->fixed != NO_REGIME && current_regime != series->fixed)
        return ++series->mismatches % MISMATCHES_PER_SLEEP ||
               team_run(series->benchmark->team, sleep_briefly, NULL, series->error);
    if (current_regime == NO_REGIME || track->kept[current_regime] >= track->wanted)
        return true;
    track->entries = GROW(struct entry, track->entries, track->count);
    struct entry *entry = &track->entries[track->count++];
    *entry = (struct entry){.regime = NO_REGIME};
    if (!fill_entry(series, index, current_regime, entry) ||
        !probe_handoff(&series->benchmark->prober, &after, series->error))
        return false;
    bool preempted = entry->sample && (entry->sample->preempted || entry->sample->duration <= 0);
    series->measurement->preempted += preempted && index % WATCH_COUNT == WATCH_NONE;
    track->preempted_in_a_row = preempted ? track->preempted_in_a_row + 1 : 0;
    if (!preempted || (track->preempted_in_a_row > MOST_PREEMPTED_IN_A_ROW &&
                       (entry->sample->duration > 0 || index % WATCH_COUNT != WATCH_NONE)))
        entry->regime = regime_between(regimes, before, after);
    entry->handoff = (before + after) / 2;
    if (entry->regime != NO_REGIME && track->kept[entry->regime]++ < track->wanted) {
        series->kept[entry->regime]++;
        series->last_kept = timer_read();
    }
    return true;
}

static int leading_regime(const struct series *series) {
    int leader = 0;
    for (int regime = 1; regime < MOST_REGIMES; regime++)
        leader = series->kept[regime] > series->kept[leader] ? regime : leader;
    return series->fixed == NO_REGIME ? leader : series->fixed;
}

static bool check_timeout(const struct series *series) {
    double waited =
        (double)(timer_read() - series->last_kept) / series->benchmark->platform.ticks_per_ns / 1e9;
    if (waited <= series->log.plan.patience)
        return true;
    if (series->fixed == NO_REGIME)
        return FAILED(series->error,
                      "no steady sample in %.0f s: the CPUs are too busy, or their latency keeps "
                      "changing; stop other work, or choose others with --cpus",
                      waited);
    series->measurement->lost_regime = true;
    return FAILED(series->error,
                  "--handoff: the machine has not been in that regime for %.0f s, and is at %.0f "
                  "cycles now; leave it out, or raise --patience",
                  waited,
                  series->last_handoff / platform_ticks_per(series->benchmark->platform, false));
}

/* Tracks that need few samples take them at intervals, so that every track spans the series. */
static bool run_rounds(struct series *series) {
    const struct sample_log *log = &series->log;
    for (int64_t round = 0;; round++) {
        for (int index = 0; index < log->track_count; index++) {
            int64_t wanted = log->tracks[index].wanted, repeats = log->plan.repeats;
            if (series->kept[leading_regime(series)] == series->wanted)
                return true;
            if (wanted == 0 || (round < repeats && round * wanted % repeats >= wanted))
                continue;
            if (!monitor_continue(log->plan.monitor,
                                  (double)series->kept[leading_regime(series)] / series->wanted,
                                  series->error)) {
                series->measurement->interrupted = true;
                return true;
            }
            if (!sample_if_needed(series, index) || !check_timeout(series))
                return false;
        }
    }
}

bool series_measure(struct benchmark *benchmark, struct series_plan plan,
                    struct measurement *measurement, struct error *error) {
    *measurement = (struct measurement){0};
    struct series series = {benchmark,
                            {plan, NEW(struct track, WATCH_COUNT * plan.count + 1),
                             .track_count = WATCH_COUNT * plan.count + 1,
                             .members = team_size(benchmark->team)},
                            .last_kept = timer_read(),
                            .measurement = measurement,
                            .error = error};
    struct sample_log *log = &series.log;
    series.fixed = plan.handoff > 0 && team_size(benchmark->team) > 1
                       ? regime_fix(&log->regimes,
                                    plan.handoff * platform_ticks_per(benchmark->platform, false))
                       : NO_REGIME;
    for (int index = 0; index < log->track_count; index++) {
        bool unneeded =
            index % WATCH_COUNT == WATCH_WORK &&
            structure_code_of(plan.scenarios[index / WATCH_COUNT].structure.kind)->takes_cw;
        series.wanted += log->tracks[index].wanted =
            unneeded                            ? 0
            : index % WATCH_COUNT == WATCH_NONE ? plan.repeats
                                                : (int)smaller(plan.repeats, WATCHED_SAMPLES);
    }
    bool ok = run_rounds(&series);
    if (ok)
        sample_log_summarise(log, leading_regime(&series), measurement);
    for (struct track *track = log->tracks; track < log->tracks + log->track_count; track++) {
        for (int i = 0; i < track->count; i++) {
            free(track->entries[i].sample);
            free(track->entries[i].pairs);
        }
        free(track->entries);
    }
    free(log->tracks);
    return ok;
}
