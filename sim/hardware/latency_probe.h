/* The cost of single accesses, by where the cache line is. Results are in timer ticks. */
#pragma once

#include "platform.h"
#include "team.h"

enum access {
    READ_OWN, /* modified in this core's cache */
    CAS_OWN,
    READ_MODIFIED, /* modified in another core's */
    CAS_MODIFIED,
    READ_SHARED,          /* other cores have read it, and this one has no copy */
    CAS_SHARED,           /* this core and another both have a clean copy */
    CAS_AFTER_OTHER_READ, /* this core wrote it, and then another read it */
    CAS_AFTER_OWN_READ,   /* another core wrote it, and then this one read it */
    ACCESS_COUNT
};

/* The keys that a machine file uses for them. */
extern const char *const ACCESS_NAMES[ACCESS_COUNT];

struct prober {
    struct team *team;
    struct platform platform;
    struct probe_line *lines;
    double *results; /* for each member */
    unsigned round;  /* picks the lines, so that each probe gets fresh ones */
};

/* Free the prober even after a failure. */
bool prober_start(struct team *team, struct platform platform, struct prober *prober,
                  struct error *error);
void prober_free(struct prober *prober);

/* The time to pass a line from one core to another, averaged over pairs that cover the team.
 * Takes some tens of microseconds. 0 for a team of one. */
bool probe_handoff(struct prober *prober, double *ticks, struct error *error);
/* The hand-off time between every two members, written to a members-by-members table. */
bool probe_pairs(struct prober *prober, double *ticks, struct error *error);

/* An access that needs more threads than the team has gets NaN. */
bool probe_accesses(struct prober *prober, double ticks[ACCESS_COUNT], struct error *error);

/* Ticks in a turn of the work loop on the calling thread's core, just now. */
double probe_turn(struct platform platform, bool use_pause);
