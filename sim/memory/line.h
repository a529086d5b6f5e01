/* The state of one cache line, and of each core's copy of it. */
#pragma once

#include "scenario/exact.h"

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
