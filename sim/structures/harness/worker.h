/* One thread's part in a timed sample: what it is told to do, and what it counts.
 * Only that thread touches it while the sample runs. Work is in turns of the work loop. */
#pragma once

#include "cpu.h"

#include "base/bounds.h"
#include "scenario/scenario.h"

#include <stdalign.h>
#include <stdatomic.h>

enum stage { STAGE_WARM_UP, STAGE_MEASURE, STAGE_OVER };

/* Shared by a sample's threads. Whichever first sees a deadline pass moves the stage on. */
struct sample_control {
    alignas(LINE_PAIR) atomic_int stage;
    atomic_bool exhausted;
    uint64_t deadlines[STAGE_OVER], ends[STAGE_OVER]; /* planned and real, on the timer */
};

/* Lengths drawn beforehand, and used in a ring. */
enum { DRAWS = 2048 };
struct draws {
    uint32_t *turns;
    uint32_t mask; /* 0 for a constant */
};

/* Timer ticks, with one stamp's cost in each. */
struct stopwatch {
    uint64_t count, sum, squares;
};

struct worker_loop {
    struct draws pw, cw;
    int cas;
    int64_t failures;
    struct stopwatch before,
        inside; /* from the last success to its first read; from a read to its CAS */
};

/* Elements as a count and a sum of hashes, which tell whether any was lost or duplicated. */
struct checksum {
    uint64_t count, sum;
};

HOT void checksum_add(struct checksum *checksum, uint64_t element) {
    uint64_t hash = (element + 1) * UINT64_C(0x9e3779b97f4a7c15);
    checksum->count++;
    checksum->sum += hash ^ hash >> 29;
}

/* One attempt in a watched sample, on the timer. */
enum { TIMED_ATTEMPTS = 1 << 16 };
struct timed_attempt {
    uint64_t start, end;
    int loop;
    bool succeeded;
};

/* Reading the timer takes long enough to change who gets the line next. So a structure's own work
 * is timed in one pass of several, each of which starts from an undisturbed execution. */
enum watch { WATCH_NONE, WATCH_ATTEMPTS, WATCH_WORK };
enum { PASSES_PER_TIMING = 5 };
enum { COUNTED_STREAKS = 64 };

struct worker {
    int id, threads, loop_count;
    void *shared; /* the structure */
    void *own;    /* the structure's part for this thread */
    struct sample_control *sample_control;
    bool reuse, use_pause;
    struct backoff backoff;
    const float *shares; /* DRAWS of them: what jitter leaves of a delay */
    enum watch watch;
    struct timed_attempt *timed_attempts; /* room for SIGHTINGS */
    int timed_attempt_count;

    /* From the end of the warm-up to the end of the sample: */
    int64_t successes, streaks[COUNTED_STREAKS + 1];
    uint64_t longest_timer_gap, timer_checks; /* between looks at the timer */
    /* Over the whole sample: */
    uint64_t passes, fresh_used;
    struct checksum put, taken;
    bool out_of_order;
    struct worker_loop loops[MAX_LOOPS];
};

/* The calibrated loop. It starts when `zero` is known, and its result is zero too. */
HOT uintptr_t work_spin(uintptr_t zero, uint64_t turns, bool use_pause) {
    if (turns == 0)
        return zero;
    if (__builtin_expect(!use_pause, true))
        return multiply_chain(zero, turns);
    finish_earlier_instructions();
    while (turns--)
        cpu_pause();
    finish_earlier_instructions();
    return zero;
}
