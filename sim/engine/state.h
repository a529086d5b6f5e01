/* Everything that decides an execution's future. Its size is O(threads × loops). */
#pragma once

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
    ticks_t read_wait; /* at EVENT_READ_SERVED: for the line that it glances at, if any */
    uint16_t event, loop,
        line;          /* not bytes, whose stores would make the compiler reload everything */
    uint16_t cas_done; /* in this attempt so far */
    bool succeeded;    /* at EVENT_END */
    ticks_t operation_start;
    struct stream parallel_stream, retry_stream;
    ticks_t cas_request, cas_wait;
    int64_t attempt_version; /* at EVENT_END: what `seen` was before the CAS */
};

struct line {
    ticks_t free;    /* the end of the last CAS requested so far */
    int64_t version; /* successful CASes requested so far */
    /* In the coherent memory, where `free` is the earliest that the line can leave its leader: */
    int leader;  /* the last to be granted a copy, or UNSET; it heads the list of sharers */
    int waiting; /* misses that have not been served */
};

enum mesif { MESIF_INVALID, MESIF_SHARED, MESIF_FORWARD, MESIF_EXCLUSIVE, MESIF_MODIFIED };

/* One core's copy of one line. It is in the state that it was granted until `leads_until`, then
 * shared until `valid_until`, and then invalid. Both are set as soon as a miss makes them known. */
struct copy {
    ticks_t leads_until, valid_until;
    enum mesif granted;
    int next_sharer; /* its own thread, at the end of the list */
};

#define FOREVER INT64_MAX

static inline bool copy_is_readable(const struct copy *copy, ticks_t time) {
    return time < copy->valid_until;
}

static inline bool copy_is_writable(const struct copy *copy, ticks_t time) {
    return time < copy->leads_until && copy->granted >= MESIF_EXCLUSIVE;
}

static inline enum mesif copy_state(const struct copy *copy, ticks_t time) {
    return time < copy->leads_until   ? copy->granted
           : time < copy->valid_until ? MESIF_SHARED
                                      : MESIF_INVALID;
}

/* What has ended since time 0. A success is a pass through all loops. */
struct totals {
    int64_t attempts, successes, failures;
};

struct state {
    ticks_t now; /* every event up to and at this time has happened */
    struct totals totals;
    int last_winner; /* the thread of the latest success */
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
