/* The points of a sweep whose rows cannot be taken at face value, and the warnings about them. */
#pragma once

#include "sweep.h"

#include <pthread.h>

enum doubt {
    DOUBT_STOP_TOO_SOON,
    DOUBT_WAIT_PAST_CAP,
    DOUBT_ATTEMPT_CAP,
    DOUBT_ACCESS_CAP,
    DOUBT_NO_CYCLE,
    DOUBT_TIE,
    DOUBT_NO_WORK,
    DOUBT_DRIFT,
    DOUBTS
};

/* Starts as {.lock = PTHREAD_MUTEX_INITIALIZER}. */
struct sweep_doubts {
    pthread_mutex_t lock;
    int64_t count[DOUBTS], first[DOUBTS];      /* how many points, and the lowest */
    double exact_throughput, noisy_throughput; /* at the first that rests on a tie */
};

/* May be called on any thread. */
void sweep_doubts_add(struct sweep_doubts *doubts, int64_t point,
                      const struct point_result *result);
void sweep_doubts_warn(const struct sweep_doubts *doubts, const struct grid *grid,
                       struct monitor monitor);
