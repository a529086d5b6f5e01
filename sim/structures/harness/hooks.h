/* The hooks that a structure's operation calls to do its work, back off and be counted. They are
 * all inlined, so an unwatched sample has no call and no timer between a read and its CAS.
 *
 * An out-of-order CPU would overlap the work with the memory accesses around it. A data dependency
 * prevents that. The field `dependency` is always 0, but it is computed from the result of the last
 * access, is the input and output of the work loop, and is added to the address of the next access.
 * So the CPU must finish each of the three before it starts the next. */
#pragma once

#include "worker.h"

struct loop_state {
    struct worker *worker;
    enum watch watch;     /* a constant in each copy of a structure's code */
    uintptr_t dependency; /* always 0; see above */
    int loop;
    int64_t failures;          /* in this loop so far */
    uint32_t retries;          /* in the whole sample; indexes the draws of cw and jitter */
    int64_t turns_until_check; /* the timer is read when this falls below 0 */
    uint64_t started;          /* when the interval being timed began, or 0 */
};

enum { TURNS_PER_TIMER_CHECK = 8192, TURNS_PER_ATTEMPT = 32 };

/* The same pointer, computed so that an access through it waits for the work so far. */
#define AFTER_WORK(state, pointer) ((__typeof__(pointer))((char *)(pointer) + (state)->dependency))

/* Makes what follows wait for the access that gave `value`. */
HOT void wait_for_value(struct loop_state *state, uintptr_t value) {
    state->dependency = zero_after(value);
}

HOT void spin_turns(struct loop_state *state, uint64_t turns) {
    state->dependency = work_spin(state->dependency, turns, state->worker->use_pause);
    state->turns_until_check -= (int64_t)turns;
}

HOT void hook_parallel_work(struct loop_state *state, int loop) {
    struct draws pw = state->worker->loops[loop].pw;
    state->loop = loop;
    spin_turns(state, pw.turns[state->worker->passes & pw.mask]);
}

HOT void stop_stopwatch(struct loop_state *state, struct stopwatch *stopwatch) {
    if (state->watch != WATCH_WORK || !state->started)
        return;
    uint64_t ticks = timer_stamp() - state->started;
    stopwatch->sum += ticks;
    stopwatch->squares += ticks * ticks;
    stopwatch->count++;
    state->started = 0;
}

/* Whether this pass is timed. Offset 0 picks the passes that time a loop's critical work, and
 * offset 2 those that time the work after its success. Timed passes are never consecutive. */
HOT bool is_timed_pass(const struct loop_state *state, unsigned offset) {
    return state->watch == WATCH_WORK && state->worker->passes % (2 * PASSES_PER_TIMING + 1) ==
                                             offset + (state->loop ? PASSES_PER_TIMING : 0);
}

HOT void hook_start_attempt(struct loop_state *state) {
    if (state->watch == WATCH_ATTEMPTS)
        state->started = timer_stamp();
    stop_stopwatch(state, &state->worker->loops[state->loop].before);
}

/* Does the parallel work before a loop, and starts its first attempt. */
HOT void hook_begin(struct loop_state *state, int loop) {
    hook_parallel_work(state, loop);
    hook_start_attempt(state);
}

/* The scenario's critical work, for a structure that has none of its own. */
HOT void hook_critical_work(struct loop_state *state) {
    struct draws cw = state->worker->loops[state->loop].cw;
    spin_turns(state, cw.turns[(state->worker->passes + state->retries) & cw.mask]);
}

/* These two bracket the critical work, up to the last CAS, so that it can be measured. */
HOT void hook_read_done(struct loop_state *state) {
    if (is_timed_pass(state, 0))
        state->started = timer_stamp();
}

HOT void hook_before_cas(struct loop_state *state) {
    stop_stopwatch(state, &state->worker->loops[state->loop].inside);
}

/* Ends the sample, which then counts only up to now. */
void sample_control_stop(struct sample_control *sample_control);

HOT void hook_end_attempt(struct loop_state *state, bool succeeded) {
    struct worker *worker = state->worker;
    state->turns_until_check -= TURNS_PER_ATTEMPT;
    if (succeeded && is_timed_pass(state, 2))
        state->started = timer_stamp();
    if (state->watch != WATCH_ATTEMPTS)
        return;
    struct timed_attempt timed_attempt = {state->started, timer_stamp(), state->loop, succeeded};
    if (worker->timed_attempt_count < TIMED_ATTEMPTS)
        worker->timed_attempts[worker->timed_attempt_count++] = timed_attempt;
    else
        sample_control_stop(worker->sample_control);
    state->started = timed_attempt.end;
}

/* A CAS that later work and accesses wait for. On failure `expected` becomes the value found. */
HOT bool hook_cas(struct loop_state *state, _Atomic uintptr_t *target, uintptr_t *expected,
                  uintptr_t desired) {
    bool swapped = atomic_compare_exchange_strong(target, expected, desired);
    wait_for_value(state, swapped);
    return swapped;
}

/* Backs off, and starts the next attempt. */
HOT void hook_failed(struct loop_state *state) {
    const struct worker *worker = state->worker;
    hook_end_attempt(state, false);
    state->failures++;
    state->retries++;
    if (worker->backoff.policy == POLICY_NONE)
        return;
    spin_turns(state, (uint64_t)(int64_t)((float)backoff_delay(&worker->backoff, state->failures) *
                                          worker->delay_factors[state->retries % DRAWS]));
    hook_start_attempt(state);
}

HOT void hook_succeeded(struct loop_state *state) {
    hook_end_attempt(state, true);
    state->worker->streaks[smaller(state->failures, COUNTED_STREAKS)]++;
    state->worker->loops[state->loop].failures += state->failures;
    state->failures = 0;
}

/* Records the gap since the thread last read the timer, and ends the stage if its deadline has
 * passed. */
void worker_check_timer(struct worker *worker, uint64_t *last);
void worker_clear_counts(struct worker *worker);

/* `pass` goes once through the structure's loops. It returns false if there is nothing left to
 * take, or no node left to put. */
HOT void run_passes(struct worker *worker, bool (*pass)(struct loop_state *),
                    const enum watch watch) {
    struct loop_state state = {
        .worker = worker, .watch = watch, .turns_until_check = TURNS_PER_TIMER_CHECK};
    struct sample_control *sample_control = worker->sample_control;
    uint64_t last_check = timer_read();
    for (int stage = STAGE_WARM_UP; stage != STAGE_OVER;) {
        if (__builtin_expect(!pass(&state), false)) {
            sample_control->exhausted = true;
            sample_control_stop(sample_control);
            break;
        }
        worker->passes++;
        int now = atomic_load_explicit(&sample_control->stage, memory_order_relaxed);
        if (__builtin_expect(now != STAGE_WARM_UP && stage == STAGE_WARM_UP, false))
            worker_clear_counts(worker);
        worker->successes += now == STAGE_MEASURE;
        stage = now;
        if (__builtin_expect(state.turns_until_check < 0, false)) {
            state.turns_until_check = TURNS_PER_TIMER_CHECK;
            worker_check_timer(worker, &last_check);
        }
    }
    worker_check_timer(worker, &last_check);
}

/* Defines `name`, a structure's `run`, around its `pass`. */
#define DEFINE_RUN(name, pass)                                                                     \
    static void name(struct worker *worker) {                                                      \
        if (worker->watch == WATCH_NONE)                                                           \
            run_passes(worker, pass, WATCH_NONE);                                                  \
        else if (worker->watch == WATCH_ATTEMPTS)                                                  \
            run_passes(worker, pass, WATCH_ATTEMPTS);                                              \
        else                                                                                       \
            run_passes(worker, pass, WATCH_WORK);                                                  \
    }
