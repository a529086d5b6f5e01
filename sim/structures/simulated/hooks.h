/* The hooks of harness/hooks.h, for the build that the simulator executes. The simulator does the
 * work, the timing and the counting, and overlaps no work with an access, so most are empty. */
#pragma once

#include "../../executor/workload/harness_calls.h"
#include "../harness/worker.h"

#include <stdatomic.h>

extern struct harness_flags lfsim_harness_flags;

struct loop_state {
    struct worker *worker;
    int loop;
    bool gave_up;
    int64_t failures; /* in this loop so far */
};

#define AFTER_WORK(state, pointer) ((void)(state), (pointer))

HOT void wait_for_value(struct loop_state *state, uintptr_t value) {
    (void)state, (void)value;
}

HOT void wait_for_call(struct loop_state *state) {
    (void)state;
}

/* The simulator does the first loop's parallel work between two passes. */
HOT void hook_parallel_work(struct loop_state *state, int loop) {
    state->loop = loop;
    if (loop > 0)
        harness_call(CALL_PARALLEL_WORK, 0, 0);
    else if (state->worker->is_plain)
        harness_call(CALL_BEGIN_TIMING, 0, 0);
}

HOT void hook_start_attempt(struct loop_state *state) {
    (void)state;
}

HOT void hook_begin(struct loop_state *state, int loop) {
    hook_parallel_work(state, loop);
}

HOT void hook_critical_work(struct loop_state *state) {
    (void)state;
    harness_call(CALL_CRITICAL_WORK, 0, 0);
}

HOT void hook_read_done(struct loop_state *state) {
    (void)state;
}

HOT void hook_before_cas(struct loop_state *state) {
    (void)state;
}

HOT bool hook_cas(struct loop_state *state, _Atomic uintptr_t *target, uintptr_t *expected,
                  uintptr_t desired) {
    (void)state;
    return atomic_compare_exchange_strong(target, expected, desired);
}

HOT void hook_failed(struct loop_state *state) {
    harness_call(CALL_BACKOFF_WITHOUT_LIMIT, ++state->failures, 0);
}

HOT bool hook_retry(struct loop_state *state) {
    if (harness_call(CALL_BACKOFF, ++state->failures, 0))
        return true;
    state->gave_up = true;
    state->worker->loops[state->loop].abandoned++;
    return false;
}

HOT bool hook_found_empty(struct loop_state *state) {
    (void)state;
    return lfsim_harness_flags.sample_goes_on;
}

/* It changes no state, so that the simulator can park the thread. */
HOT void hook_spin(struct loop_state *state) {
    (void)state;
    cpu_pause();
}

HOT void hook_tight_spin(struct loop_state *state) {
    (void)state;
}

HOT void hook_succeeded(struct loop_state *state) {
    state->failures = 0;
}

/* Here a structure's `run` makes one pass, and counts it unless it ran empty. */
#define DEFINE_RUN(name, pass)                                                                     \
    static void name(struct worker *worker) {                                                      \
        struct loop_state state = {.worker = worker};                                              \
        if (pass(&state) || state.gave_up)                                                         \
            worker->passes++;                                                                      \
    }
