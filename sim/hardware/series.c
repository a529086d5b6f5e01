#include "sample_log.h"

#include "scenario/work.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>

/* On a machine so busy that no sample is clean, a disturbed one is better than none. */
enum { MOST_PREEMPTED_IN_A_ROW = 8, WATCHED_SAMPLES = 15, PAIR_SURVEYS = 5, MISSES_PER_NAP = 16 };

struct series {
    struct benchmark *benchmark;
    struct sample_log log;
    int fixed;         /* the regime asked for, or NO_REGIME */
    uint64_t progress; /* when a sample was last kept, on the timer */
    double latest;     /* hand-off */
    unsigned misses;   /* probes that found another regime than the one asked for */
    int wanted, kept[MOST_REGIMES];
    struct measurement *measurement;
    struct error *error;
};

/* The stopwatches also see the benchmark's own bookkeeping, which normally overlaps the work and
 * is in a calibration's hits anyway. An empty loop shows how much that is. It has as many CASes,
 * whose hits a simulation adds itself. */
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

static bool fill_entry(struct series *series, int index, int now, struct entry *entry) {
    struct series_plan plan = series->log.plan;
    if (index == TRACKS * plan.count) {
        int members = series->log.members;
        entry->pairs = plan.pairs && series->log.tracks[index].kept[now] < PAIR_SURVEYS
                           ? NEW(double, members *members)
                           : NULL;
        return probe_accesses(&series->benchmark->prober, entry->accesses, series->error) &&
               (!entry->pairs ||
                probe_pairs(&series->benchmark->prober, entry->pairs, series->error));
    }
    struct sample_request request = {&plan.scenarios[index / TRACKS], plan.milliseconds,
                                     .watch = (enum watch)(index % TRACKS)};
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

/* A host places a virtual CPU as it wakes, so a busy one would stay in the wrong regime. */
static void nap(void *context, int id) {
    (void)context;
    (void)id;
    nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL);
}

/* Takes a sample if the track needs one in the regime that the machine is now in. */
static bool visit(struct series *series, int index) {
    struct track *track = &series->log.tracks[index];
    struct regimes *regimes = &series->log.regimes;
    double before, after;
    if (!probe_handoff(&series->benchmark->prober, &before, series->error))
        return false;
    struct regimes scratch = *regimes;
    int now = regime_of(&scratch, before);
    series->latest = before;
    if (series->fixed != NO_REGIME && now != series->fixed)
        return ++series->misses % MISSES_PER_NAP ||
               team_run(series->benchmark->team, nap, NULL, series->error);
    if (now == NO_REGIME || track->kept[now] >= track->wanted)
        return true;
    track->entries = GROW(struct entry, track->entries, track->count);
    struct entry *entry = &track->entries[track->count++];
    *entry = (struct entry){.regime = NO_REGIME};
    if (!fill_entry(series, index, now, entry) ||
        !probe_handoff(&series->benchmark->prober, &after, series->error))
        return false;
    bool preempted = entry->sample && (entry->sample->preempted || entry->sample->duration <= 0);
    series->measurement->preempted += preempted && index % TRACKS == TRACK_TIMED;
    track->preempted_in_a_row = preempted ? track->preempted_in_a_row + 1 : 0;
    if (!preempted || (track->preempted_in_a_row > MOST_PREEMPTED_IN_A_ROW &&
                       (entry->sample->duration > 0 || index % TRACKS != TRACK_TIMED)))
        entry->regime = regime_between(regimes, before, after);
    entry->handoff = (before + after) / 2;
    if (entry->regime != NO_REGIME && track->kept[entry->regime]++ < track->wanted) {
        series->kept[entry->regime]++;
        series->progress = timer_read();
    }
    return true;
}

static int leading_regime(const struct series *series) {
    int leader = 0;
    for (int regime = 1; regime < MOST_REGIMES; regime++)
        leader = series->kept[regime] > series->kept[leader] ? regime : leader;
    return series->fixed == NO_REGIME ? leader : series->fixed;
}

static bool has_patience(const struct series *series) {
    double waited =
        (double)(timer_read() - series->progress) / series->benchmark->platform.ticks_per_ns / 1e9;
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
                  waited, series->latest / platform_ticks_per(series->benchmark->platform, false));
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
            if (!visit(series, index) || !has_patience(series))
                return false;
        }
    }
}

bool series_measure(struct benchmark *benchmark, struct series_plan plan,
                    struct measurement *measurement, struct error *error) {
    *measurement = (struct measurement){0};
    struct series series = {benchmark,
                            {plan, NEW(struct track, TRACKS * plan.count + 1),
                             .track_count = TRACKS * plan.count + 1,
                             .members = team_size(benchmark->team)},
                            .progress = timer_read(),
                            .measurement = measurement,
                            .error = error};
    struct sample_log *log = &series.log;
    series.fixed = plan.handoff > 0 && team_size(benchmark->team) > 1
                       ? regime_fix(&log->regimes,
                                    plan.handoff * platform_ticks_per(benchmark->platform, false))
                       : NO_REGIME;
    for (int index = 0; index < log->track_count; index++) {
        bool idle = index % TRACKS == TRACK_WORK &&
                    structure_code_of(plan.scenarios[index / TRACKS].structure.kind)->takes_cw;
        series.wanted += log->tracks[index].wanted =
            idle                            ? 0
            : index % TRACKS == TRACK_TIMED ? plan.repeats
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
