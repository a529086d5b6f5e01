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

/* Lengths of work, drawn before the sample and used cyclically. */
enum { DRAWS = 2048 };
struct draws {
    uint32_t *turns;
    uint32_t mask; /* 0 for a constant */
};

/* Sums over timed intervals, in timer ticks. Each interval includes one timer_stamp's cost. */
struct stopwatch {
    uint64_t count, sum, squares;
};

struct worker_loop {
    struct draws pw, cw;
    int cas;
    int64_t failures;
    struct stopwatch before; /* from the last success to this loop's first read */
    struct stopwatch inside; /* from a read to its CAS */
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

/* What a sample times, apart from its own length. Reading the timer takes long enough to change
 * which thread gets the line next, so throughput comes from unwatched samples only. */
enum watch {
    WATCH_NONE,
    WATCH_ATTEMPTS, /* the start and end of every attempt */
    WATCH_WORK,     /* a structure's own work, in one pass of several so as to disturb it little */
    WATCH_COUNT
};
enum { PASSES_PER_TIMING = 5 };
enum { COUNTED_STREAKS = 64 };

struct worker {
    int id, threads, loop_count;
    void *shared; /* the structure */
    void *own;    /* the structure's part for this thread */
    struct sample_control *sample_control;
    bool reuse, use_pause;
    struct backoff backoff;
    const float *delay_factors; /* DRAWS of them: turns per tick of delay, after jitter */
    enum watch watch;
    struct timed_attempt *timed_attempts; /* room for TIMED_ATTEMPTS */
    int timed_attempt_count;

    /* From the end of the warm-up to the end of the sample: */
    int64_t successes, streaks[COUNTED_STREAKS + 1];
    uint64_t longest_timer_gap, timer_checks; /* gaps are between timer checks */
    /* Over the whole sample: */
    uint64_t passes, fresh_used;
    struct checksum put, taken;
    bool out_of_order;
    struct worker_loop loops[MAX_LOOPS];
};

/* The calibrated work loop; one iteration is a turn. `zero` must be 0 and is returned, so that the
 * caller can make the loop wait for an access, and the next access wait for the loop. */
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
