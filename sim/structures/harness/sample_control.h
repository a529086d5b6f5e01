/* The stages of a sample, shared by its threads. Nothing here reads a clock: callers pass the time,
 * in timer ticks. After sample_control_plan, any thread may call anything at any time. */
#pragma once

#include "cpu.h"

#include <stdalign.h>
#include <stdatomic.h>
#include <stdbool.h>

/* STAGE_MEASURE is the window: an event counts if it happens during that stage. */
enum stage { STAGE_WARM_UP, STAGE_MEASURE, STAGE_OVER };

struct sample_plan {
    uint64_t origin;    /* no thread starts before it */
    uint64_t warm_up;   /* the least; with 0 the window opens exactly at the origin */
    uint64_t length;    /* the least that the window lasts, unless it is stopped */
    uint64_t timer_gap; /* how often each thread should try to read the timer */
};

/* Whichever thread first sees a deadline pass moves the stage on. */
struct sample_control {
    alignas(LINE_PAIR) atomic_int stage;
    atomic_bool exhausted;
    struct sample_plan plan;
    _Atomic uint64_t window_deadline; /* UINT64_MAX until the window has opened */
    uint64_t ends[STAGE_OVER];        /* the real ones; read them after the threads finish */
};

/* Call it before any thread starts. */
void sample_control_plan(struct sample_control *sample_control, struct sample_plan plan);
/* Ends the current stage if its deadline has passed. */
void sample_control_advance(struct sample_control *sample_control, uint64_t now);
/* Ends the sample, which then counts only up to now. */
void sample_control_stop(struct sample_control *sample_control, uint64_t now);

/* For a sample that is over. The length is 0 if it was stopped during the warm-up. */
uint64_t sample_control_length(const struct sample_control *sample_control);
bool sample_control_cut_short(const struct sample_control *sample_control);

/* The line is written only when the stage changes, so this is nearly always a hit. */
HOT enum stage sample_control_stage(const struct sample_control *sample_control) {
    return (enum stage)atomic_load_explicit(&sample_control->stage, memory_order_relaxed);
}
