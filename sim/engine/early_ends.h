/* The working state of the general fast path, which fast_early_ends.c runs.
 *
 * Its pending events are keys. A key is a time since the origin, a thread number and a kind of
 * event, from the high bits to the low, so one comparison applies the tie-break. */
#pragma once

#include "event_queue.h"

enum kind { KIND_WAKE, KIND_CAS, KIND_CAS_SERVED, KIND_READ_SERVED };
enum { KIND_BITS = 2, KIND_MASK = 3, TIME_SHIFT = 18, THREAD_MASK = (1 << TIME_SHIFT) - 4 };
_Static_assert(MAX_THREADS << KIND_BITS <= 1 << TIME_SHIFT, "a key holds any thread number");

/* The limit both on how far past the origin the loop may go and on the length of one step. A sum of
 * such times over all threads fits in 64 bits. */
#define KEY_RANGE (INT64_C(1) << (61 - TIME_SHIFT))

struct keyed_thread {
    struct thread thread; /* its `time`, `event` and `seen` are out of date while the loop runs */
    entry_t read_key;     /* when it took its value */
    size_t leaf;
    int64_t counted_failures; /* those of this operation that the tally already has */
};

struct keyed_line {
    struct line line;
    entry_t success_key; /* of its last success, with no kind */
};

/* All that the loop needs is in this one block, which saves registers. */
struct early_ends {
    ticks_t origin, last_end; /* no attempt may end later than `last_end` */
    entry_t shifted_origin, beyond;
    ticks_t in_loop, read_wait, cas_wait; /* to be added to the tally */
    struct engine *engine;
    struct tally *tally;
    struct copy *copies;
    int depth;
    entry_t *tree; /* a tournament with its root at 1 and 2^depth leaves */
    struct protocol protocol;
    struct loop_plan first_plan;
    struct keyed_line lines[MAX_LOOPS];
    struct keyed_thread threads[];
};

ALWAYS_INLINE size_t key_thread(entry_t key) {
    return (key & THREAD_MASK) >> KIND_BITS;
}

ALWAYS_INLINE ticks_t key_time(const struct early_ends *it, entry_t key) {
    return it->origin + (ticks_t)(key >> TIME_SHIFT);
}

/* Runs the events before `beyond`. The earliest is `key`, and the tree has the others. Returns the
 * earliest that is left, which is not in the tree. */
entry_t early_ends_loop(struct early_ends *it, entry_t key);
