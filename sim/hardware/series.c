#include "logbook.h"

#include "scenario/work.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>

/* On a machine so busy that no sample is clean, a disturbed one is better than none. */
enum { MOST_STRIKES = 8, WATCHED_SAMPLES = 15, PAIR_SURVEYS = 5, MISSES_PER_NAP = 16 };

struct course {
    struct bench *bench;
    struct logbook log;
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
static bool remove_overhead(struct bench *bench, struct sample_request request,
                            struct glimpse *glimpse, struct error *error) {
    struct scenario empty = *request.scenario;
    struct loop loops[MAX_STRUCTURE_LOOPS];
    for (int i = 0; i < empty.loops.count; i++)
        loops[i] = (struct loop){empty.loops.items[i].pw, work_constant(0),
                                 .cas = empty.loops.items[i].cas};
    empty.loops.items = loops;
    empty.structure = (struct structure){.kind = STRUCTURE_synthetic};
    request.scenario = &empty;
    struct sample *sample = sample_take(bench, request, error);
    if (!sample)
        return false;
    struct glimpse overhead =
        sightings_digest(bench, bench_rig(bench, empty.structure, error), request);
    glimpse->between -= overhead.between - sample->pw;
    for (int i = 0; i < empty.loops.count; i++)
        glimpse->inside[i] -= overhead.inside[i];
    free(sample);
    return true;
}

static bool fill_entry(struct course *course, int index, int now, struct entry *entry) {
    struct series_plan plan = course->log.plan;
    if (index == TRACKS * plan.count) {
        int members = course->log.members;
        entry->pairs = plan.pairs && course->log.tracks[index].kept[now] < PAIR_SURVEYS
                           ? NEW(double, members *members)
                           : NULL;
        return probe_accesses(&course->bench->prober, entry->accesses, course->error) &&
               (!entry->pairs || probe_pairs(&course->bench->prober, entry->pairs, course->error));
    }
    struct sample_request request = {&plan.scenarios[index / TRACKS], plan.milliseconds,
                                     .watch = (enum watch)(index % TRACKS)};
    if (!(entry->sample = sample_take(course->bench, request, course->error)))
        return false;
    if (entry->sample->exhausted && entry->sample->duration <= 0)
        return FAILED(
            course->error,
            "the structure ran empty, or out of nodes, during the warm-up; shorten --sample-ms");
    if (request.watch != WATCH_NONE)
        entry->glimpse = sightings_digest(
            course->bench, bench_rig(course->bench, request.scenario->structure, course->error),
            request);
    return request.watch != WATCH_WORK ||
           remove_overhead(course->bench, request, &entry->glimpse, course->error);
}

/* A host places a virtual CPU as it wakes, so a busy one would stay in the wrong regime. */
static void nap(void *context, int id) {
    (void)context;
    (void)id;
    nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL);
}

/* Takes a sample if the track needs one in the regime that the machine is now in. */
static bool visit(struct course *course, int index) {
    struct track *track = &course->log.tracks[index];
    struct regimes *regimes = &course->log.regimes;
    double before, after;
    if (!probe_handoff(&course->bench->prober, &before, course->error))
        return false;
    struct regimes scratch = *regimes;
    int now = regime_of(&scratch, before);
    course->latest = before;
    if (course->fixed != NO_REGIME && now != course->fixed)
        return ++course->misses % MISSES_PER_NAP ||
               team_run(course->bench->team, nap, NULL, course->error);
    if (now == NO_REGIME || track->kept[now] >= track->wanted)
        return true;
    track->entries = GROW(struct entry, track->entries, track->count);
    struct entry *entry = &track->entries[track->count++];
    *entry = (struct entry){.regime = NO_REGIME};
    if (!fill_entry(course, index, now, entry) ||
        !probe_handoff(&course->bench->prober, &after, course->error))
        return false;
    bool preempted = entry->sample && (entry->sample->preempted || entry->sample->duration <= 0);
    course->measurement->preempted += preempted && index % TRACKS == TRACK_TIMED;
    track->strikes = preempted ? track->strikes + 1 : 0;
    if (!preempted || (track->strikes > MOST_STRIKES &&
                       (entry->sample->duration > 0 || index % TRACKS != TRACK_TIMED)))
        entry->regime = regime_between(regimes, before, after);
    entry->handoff = (before + after) / 2;
    if (entry->regime != NO_REGIME && track->kept[entry->regime]++ < track->wanted) {
        course->kept[entry->regime]++;
        course->progress = timer_glance();
    }
    return true;
}

static int leading_regime(const struct course *course) {
    int leader = 0;
    for (int regime = 1; regime < MOST_REGIMES; regime++)
        leader = course->kept[regime] > course->kept[leader] ? regime : leader;
    return course->fixed == NO_REGIME ? leader : course->fixed;
}

static bool has_patience(const struct course *course) {
    double waited =
        (double)(timer_glance() - course->progress) / course->bench->platform.ticks_per_ns / 1e9;
    if (waited <= course->log.plan.patience)
        return true;
    if (course->fixed == NO_REGIME)
        return FAILED(course->error,
                      "no steady sample in %.0f s: the CPUs are too busy, or their latency keeps "
                      "changing; stop other work, or choose others with --cpus",
                      waited);
    course->measurement->lost_regime = true;
    return FAILED(course->error,
                  "--handoff: the machine has not been in that regime for %.0f s, and is at %.0f "
                  "cycles now; leave it out, or raise --patience",
                  waited, course->latest / platform_ticks_per(course->bench->platform, false));
}

/* Tracks that need few samples take them at intervals, so that every track spans the series. */
static bool run_rounds(struct course *course) {
    const struct logbook *log = &course->log;
    for (int64_t round = 0;; round++) {
        for (int index = 0; index < log->track_count; index++) {
            int64_t wanted = log->tracks[index].wanted, repeats = log->plan.repeats;
            if (course->kept[leading_regime(course)] == course->wanted)
                return true;
            if (wanted == 0 || (round < repeats && round * wanted % repeats >= wanted))
                continue;
            if (!monitor_continue(log->plan.monitor,
                                  (double)course->kept[leading_regime(course)] / course->wanted,
                                  course->error)) {
                course->measurement->interrupted = true;
                return true;
            }
            if (!visit(course, index) || !has_patience(course))
                return false;
        }
    }
}

bool series_measure(struct bench *bench, struct series_plan plan, struct measurement *measurement,
                    struct error *error) {
    *measurement = (struct measurement){0};
    struct course course = {bench,
                            {plan, NEW(struct track, TRACKS * plan.count + 1),
                             .track_count = TRACKS * plan.count + 1,
                             .members = team_size(bench->team)},
                            .progress = timer_glance(),
                            .measurement = measurement,
                            .error = error};
    struct logbook *log = &course.log;
    course.fixed =
        plan.handoff > 0 && team_size(bench->team) > 1
            ? regime_fix(&log->regimes, plan.handoff * platform_ticks_per(bench->platform, false))
            : NO_REGIME;
    for (int index = 0; index < log->track_count; index++) {
        bool idle = index % TRACKS == TRACK_WORK &&
                    structure_code_of(plan.scenarios[index / TRACKS].structure.kind)->takes_cw;
        course.wanted += log->tracks[index].wanted =
            idle                            ? 0
            : index % TRACKS == TRACK_TIMED ? plan.repeats
                                            : (int)smaller(plan.repeats, WATCHED_SAMPLES);
    }
    bool ok = run_rounds(&course);
    if (ok)
        logbook_digest(log, leading_regime(&course), measurement);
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
