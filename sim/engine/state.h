/* Everything that decides an execution's future. Its size is O(threads × lines). */
#pragma once

#include "memory/line.h"
#include "sampling/stream.h"
#include "scenario/scenario.h"

enum event {
    EVENT_START, /* Initialization ends, and the first read is requested */
    EVENT_READ,  /* a parallel section or a back-off ends, and a read is requested */
    EVENT_CAS,   /* a CAS is requested */
    EVENT_END,   /* the attempt's last CAS ends */
    /* In the coherent memory, the line arrives for an access that missed: */
    EVENT_READ_SERVED,
    EVENT_CAS_SERVED
};

struct thread {
    ticks_t time; /* of the thread's one pending event */
    ticks_t span_start;
    int64_t seen;      /* the line's version, as of the thread's last read or CAS */
    int64_t failures;  /* in this operation so far */
    ticks_t read_wait; /* at EVENT_READ_SERVED: for the other line that its loop reads, if any */
    uint16_t event, loop,
        line;          /* not bytes, whose stores would make the compiler reload everything */
    uint16_t cas_done; /* in this attempt so far */
    bool succeeded;    /* at EVENT_END */
    ticks_t operation_start;
    struct stream parallel_stream, retry_stream;
    ticks_t cas_request, cas_wait;
    int64_t attempt_version; /* at EVENT_END: what `seen` was before the CAS */
};

/* What has ended since time 0. A success is a pass through all loops. */
struct totals {
    int64_t attempts, successes, failures;
    int64_t accesses; /* of compiled code */
};

struct state {
    ticks_t now; /* every event up to and at this time has happened */
    struct totals totals;
    int last_winner;      /* the thread of the latest pass to end, even if it was given up */
    ticks_t longest_wait; /* the longest back-off or sleep that has begun; it decides nothing */
    struct thread *threads;
    struct line *lines;
    struct copy *copies; /* line by line; NULL unless the memory is coherent */
};

struct state state_new(const struct scenario *scenario);
void state_copy(const struct scenario *scenario, struct state *to, const struct state *from);
void state_free(struct state *state);

/* Whether a deterministic execution has the same future from both states, shifted in time.
 * `hint` starts at 0; it remembers the thread that differed, which makes the next "no" quick. */
bool state_recurs(const struct scenario *scenario, const struct state *a, const struct state *b,
                  int *hint);
