/* Pinned threads and the structures that they have built, ready to take samples. */
#pragma once

#include "latency_probe.h"
#include "placement.h"
#include "structure_instance.h"

enum { KEPT_INSTANCES = 8 };

struct benchmark {
    struct team *team;
    struct platform platform;
    struct prober prober;
    bool use_pause;
    struct structure_instance
        instances[KEPT_INSTANCES]; /* building one takes far longer than a sample */
    int built;
    struct thread_buffers **buffers; /* for each member */
    int64_t samples;                 /* taken so far; seeds the next one's draws */
};

/* A member's room for its draws and its sightings. */
struct thread_buffers {
    double turn_before, turn_after; /* ticks in a turn of its work loop */
    double stamp;                   /* ticks that a stamp cost as its watched sample began */
    double pw_turns, cw_turns;      /* the means of its draws, summed over the loops */
    float shares[DRAWS];
    struct timed_attempt timed_attempts[TIMED_ATTEMPTS];
    uint32_t turns[2 * MAX_LOOPS][DRAWS];
};

/* Pins the calling thread too, until bench_close, which is needed even after a failure. */
bool benchmark_open(const struct placement *placement, int members, bool use_pause,
                    struct benchmark *benchmark, struct error *error);
void benchmark_close(struct benchmark *benchmark);

const struct structure_instance *benchmark_instance(struct benchmark *benchmark,
                                                    struct structure options, struct error *error);
