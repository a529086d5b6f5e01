/* What a structure's operation calls to do its work, back off and be counted. All of it is
 * inlined, so an unwatched sample has no call and no timer between a read and its CAS.
 *
 * Work cannot overlap the accesses around it, because they form one chain of data: `zero` comes
 * from the last access's result, passes through the work, and is added to the next address. */
#pragma once

#include "worker.h"

struct pace {
    struct worker *worker;
    enum watch watch; /* a constant in each copy of a structure's code */
    uintptr_t zero;
    int loop;
    int64_t failures; /* in this loop so far */
    uint32_t retries; /* ever; picks the draws of cw and of jitter */
    int64_t credit;   /* turns until the next look at the timer */
    uint64_t mark;    /* a stamp that the next one is measured from, or 0 */
};

enum { TURNS_PER_GLANCE = 8192, TURNS_PER_ATTEMPT = 32 };

/* The same pointer, but not known to the CPU until the work so far is done. */
#define AFTER_WORK(pace, pointer) ((__typeof__(pointer))((char *)(pointer) + (pace)->zero))

/* Makes what follows wait for the access that gave `value`. */
HOT void pace_follow(struct pace *pace, uintptr_t value) {
    pace->zero = zero_after(value);
}

HOT void pace_spin(struct pace *pace, uint64_t turns) {
    pace->zero = work_spin(pace->zero, turns, pace->worker->use_pause);
    pace->credit -= (int64_t)turns;
}

HOT void pace_parallel_work(struct pace *pace, int loop) {
    struct draws pw = pace->worker->loops[loop].pw;
    pace->loop = loop;
    pace_spin(pace, pw.turns[pace->worker->passes & pw.mask]);
}

HOT void pace_stop_watch(struct pace *pace, struct stopwatch *stopwatch) {
    if (pace->watch != WATCH_WORK || !pace->mark)
        return;
    uint64_t ticks = timer_stamp() - pace->mark;
    stopwatch->sum += ticks;
    stopwatch->squares += ticks * ticks;
    stopwatch->count++;
    pace->mark = 0;
}

/* The turn to time a loop's inside or what follows it. No two turns are next to each other. */
HOT bool pace_is_turn(const struct pace *pace, unsigned turn) {
    return pace->watch == WATCH_WORK && pace->worker->passes % (2 * PASSES_PER_LOOK + 1) ==
                                            turn + (pace->loop ? PASSES_PER_LOOK : 0);
}

HOT void pace_start_attempt(struct pace *pace) {
    if (pace->watch == WATCH_ATTEMPTS)
        pace->mark = timer_stamp();
    pace_stop_watch(pace, &pace->worker->loops[pace->loop].before);
}

/* Does the parallel work before a loop, and starts its first attempt. */
HOT void pace_begin(struct pace *pace, int loop) {
    pace_parallel_work(pace, loop);
    pace_start_attempt(pace);
}

/* The scenario's critical work, for a structure that has none of its own. */
HOT void pace_critical_work(struct pace *pace) {
    struct draws cw = pace->worker->loops[pace->loop].cw;
    pace_spin(pace, cw.turns[(pace->worker->passes + pace->retries) & cw.mask]);
}

/* These two bracket the critical work, up to the last CAS, so that it can be measured. */
HOT void pace_read_done(struct pace *pace) {
    if (pace_is_turn(pace, 0))
        pace->mark = timer_stamp();
}

HOT void pace_before_cas(struct pace *pace) {
    pace_stop_watch(pace, &pace->worker->loops[pace->loop].inside);
}

/* Ends the sample, which then counts only up to now. */
void referee_halt(struct referee *referee);

HOT void pace_end_attempt(struct pace *pace, bool succeeded) {
    struct worker *worker = pace->worker;
    pace->credit -= TURNS_PER_ATTEMPT;
    if (succeeded && pace_is_turn(pace, 2))
        pace->mark = timer_stamp();
    if (pace->watch != WATCH_ATTEMPTS)
        return;
    struct sighting sighting = {pace->mark, timer_stamp(), pace->loop, succeeded};
    if (worker->sighting_count < SIGHTINGS)
        worker->sightings[worker->sighting_count++] = sighting;
    else
        referee_halt(worker->referee);
    pace->mark = sighting.end;
}

/* A CAS that what follows waits for. On failure `expected` becomes what it found. */
HOT bool pace_cas(struct pace *pace, _Atomic uintptr_t *target, uintptr_t *expected,
                  uintptr_t desired) {
    bool swapped = atomic_compare_exchange_strong(target, expected, desired);
    pace_follow(pace, swapped);
    return swapped;
}

/* Backs off, and starts the next attempt. */
HOT void pace_failed(struct pace *pace) {
    const struct worker *worker = pace->worker;
    pace_end_attempt(pace, false);
    pace->failures++;
    pace->retries++;
    if (worker->backoff.policy == POLICY_NONE)
        return;
    pace_spin(pace, (uint64_t)(int64_t)((float)backoff_delay(&worker->backoff, pace->failures) *
                                        worker->shares[pace->retries % DRAWS]));
    pace_start_attempt(pace);
}

HOT void pace_succeeded(struct pace *pace) {
    pace_end_attempt(pace, true);
    pace->worker->streaks[smaller(pace->failures, COUNTED_STREAKS)]++;
    pace->worker->loops[pace->loop].failures += pace->failures;
    pace->failures = 0;
}

/* Notes how long the thread has been silent, and moves the stage on if it is time. */
void worker_glance(struct worker *worker, uint64_t *last);
void worker_clear_counts(struct worker *worker);

/* `pass` goes once through the structure's loops. It returns false if there is nothing left to
 * take, or no node left to put. */
HOT void pace_drive(struct worker *worker, bool (*pass)(struct pace *), const enum watch watch) {
    struct pace pace = {.worker = worker, .watch = watch, .credit = TURNS_PER_GLANCE};
    struct referee *referee = worker->referee;
    uint64_t last_glance = timer_glance();
    for (int stage = STAGE_WARM_UP; stage != STAGE_OVER;) {
        if (__builtin_expect(!pass(&pace), false)) {
            referee->exhausted = true;
            referee_halt(referee);
            break;
        }
        worker->passes++;
        int now = atomic_load_explicit(&referee->stage, memory_order_relaxed);
        if (__builtin_expect(now != STAGE_WARM_UP && stage == STAGE_WARM_UP, false))
            worker_clear_counts(worker);
        worker->successes += now == STAGE_MEASURE;
        stage = now;
        if (__builtin_expect(pace.credit < 0, false)) {
            pace.credit = TURNS_PER_GLANCE;
            worker_glance(worker, &last_glance);
        }
    }
    worker_glance(worker, &last_glance);
}

/* Defines `name`, a structure's `run`, around its `pass`. */
#define DEFINE_RUN(name, pass)                                                                     \
    static void name(struct worker *worker) {                                                      \
        if (worker->watch == WATCH_NONE)                                                           \
            pace_drive(worker, pass, WATCH_NONE);                                                  \
        else if (worker->watch == WATCH_ATTEMPTS)                                                  \
            pace_drive(worker, pass, WATCH_ATTEMPTS);                                              \
        else                                                                                       \
            pace_drive(worker, pass, WATCH_WORK);                                                  \
    }
