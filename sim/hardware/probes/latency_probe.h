/* The cost of single accesses, by where the cache line is. Results are in timer ticks. */
#pragma once

#include "hardware/placement/cpu_pairs.h"
#include "hardware/placement/platform.h"
#include "hardware/placement/team.h"

enum access {
    READ_OWN, /* modified in this core's cache */
    CAS_OWN,
    READ_MODIFIED, /* modified in another core's */
    CAS_MODIFIED,
    READ_SHARED,          /* other cores have read it, and this one has no copy */
    CAS_SHARED,           /* this core and another both have a clean copy */
    CAS_AFTER_OTHER_READ, /* this core wrote it, and then another read it */
    CAS_AFTER_OWN_READ,   /* another core wrote it, and then this one read it */
    CAS_THEN_READ, /* of two lines that another core wrote; the read does not depend on the CAS */
    CAS_BACK_TO_BACK, /* of one line of this core's, where none waits for the last one's result */
    CAS_PING_PONG, /* the hand-off: half a round trip of two cores that take turns to CAS a line */
    READ_BEHIND_READ, /* what a read takes longer when another core reads the line at once */
    ACCESS_COUNT
};

/* The keys that a machine file uses for them. */
extern const char *const ACCESS_NAMES[ACCESS_COUNT];

/* Whether a read takes the only copy of a line that another core wrote. */
static inline bool reads_are_exclusive(const double times[ACCESS_COUNT]) {
    return times[CAS_AFTER_OWN_READ] < (times[CAS_OWN] + times[CAS_SHARED]) / 2;
}

struct prober {
    struct team *team;
    struct platform platform;
    struct probe_line *lines;

    unsigned round; /* picks the lines, so that each probe gets fresh ones */
};

/* Free the prober even after a failure. */
bool prober_start(struct team *team, struct platform platform, struct prober *prober,
                  struct error *error);
void prober_free(struct prober *prober);

/* The time to pass a line from one member to another, averaged over the pairs, which run at once.
 * Takes some tens of microseconds. */
bool probe_handoff(struct prober *prober, const struct pair_group *group, double *ticks,
                   struct error *error);

/* The pair's first member makes the accesses. One that needs a member that is UNSET gets NaN. */
bool probe_accesses(struct prober *prober, struct cpu_pair pair, double ticks[ACCESS_COUNT],
                    struct error *error);

/* Ticks in a turn of the work loop on the calling thread's core, just now. */
double probe_turn(struct platform platform, bool use_pause);

/* A read by the calling thread of a line that is in no cache. */
double probe_memory(const struct prober *prober);
