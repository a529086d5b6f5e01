/* Pinned threads and the structures that they have built, ready to take samples. */
#pragma once

#include "placement.h"
#include "probe.h"
#include "rig.h"

enum { KEPT_RIGS = 8 };

struct bench {
    struct team *team;
    struct platform platform;
    struct prober prober;
    bool use_pause;
    struct rig rigs[KEPT_RIGS]; /* building one takes far longer than a sample */
    int built;
    struct desk **desks; /* for each member */
    int64_t samples;     /* taken so far; seeds the next one's draws */
};

/* A member's room for its draws and its sightings. */
struct desk {
    double turn_before, turn_after; /* ticks in a turn of its work loop */
    double stamp;                   /* ticks that a stamp cost as its watched sample began */
    double pw_turns, cw_turns;      /* the means of its draws, summed over the loops */
    float shares[DRAWS];
    struct sighting sightings[SIGHTINGS];
    uint32_t turns[2 * MAX_LOOPS][DRAWS];
};

/* Pins the calling thread too, until bench_close, which is needed even after a failure. */
bool bench_open(const struct placement *placement, int members, bool use_pause, struct bench *bench,
                struct error *error);
void bench_close(struct bench *bench);

const struct rig *bench_rig(struct bench *bench, struct structure options, struct error *error);
