/* What each event does: docs/semantics.md as code. Both schedulers call these.
 *
 * A rule handles the thread's pending event, and leaves its next one in `time` and `event`. */
#pragma once

#include "machinery.h"

ALWAYS_INLINE void report_span(const struct engine *engine, const struct thread *thread, int id,
                               enum phase phase) {
    struct observer observer = engine->options.observer;
    if (!observer.see || (phase < PHASE_FAILURE && thread->span_start == thread->time))
        return;
    struct span span = {.thread = id,
                        .loop = thread->loop,
                        .phase = phase,
                        .start = thread->span_start,
                        .end = thread->time};
    if (phase >= PHASE_FAILURE) {
        span.read_wait = thread->read_wait;
        span.cas_request = thread->cas_request;
        span.cas_wait = thread->cas_wait;
        span.version = thread->attempt_version;
    }
    observer.see(observer.context, &span);
}

/* Starts an attempt now, whose value is in hand at `read_end`. */
ALWAYS_INLINE void begin_attempt(const struct loop_plan *plan, struct thread *thread,
                                 ticks_t read_end) {
    thread->span_start = thread->time;
    thread->time = read_end + sampler_draw(&plan->cw, &thread->retry_stream) + plan->extra_cw;
    thread->event = EVENT_CAS;
}

/* A read begins when the line is free, sees every CAS requested before it, and delays nobody. */
ALWAYS_INLINE void request_read(struct engine *engine, struct thread *thread) {
    const struct loop_plan *plan = &engine->plans[thread->loop];
    const struct line *line = &engine->state.lines[thread->loop];
    ticks_t begin = larger(thread->time, line->free);
    thread->seen = line->version;
    thread->read_wait = begin - thread->time;
    begin_attempt(plan, thread, begin + plan->rc);
}

/* A read that directly follows the thread's own failed CAS begins at once, and sees what that
 * CAS saw. A retry that reuses the CAS's value does not read, even after a back-off. */
ALWAYS_INLINE void retry(struct engine *engine, struct thread *thread, bool after_delay) {
    const struct loop_plan *plan = &engine->plans[thread->loop];
    if (engine->scenario.retry == RETRY_REUSE)
        begin_attempt(plan, thread, thread->time);
    else if (after_delay)
        request_read(engine, thread);
    else
        begin_attempt(plan, thread, thread->time + plan->rc);
}

ALWAYS_INLINE void end_wait(struct engine *engine, struct thread *thread, int id) {
    if (thread->failures > 0) {
        report_span(engine, thread, id, PHASE_BACKOFF);
        retry(engine, thread, true);
        return;
    }
    report_span(engine, thread, id, thread->event == EVENT_START ? PHASE_INIT : PHASE_PARALLEL);
    thread->operation_start = thread->time;
    request_read(engine, thread);
}

/* A CAS holds the line, in the order of the requests. The attempt's last CAS succeeds if its
 * read missed no success. */
ALWAYS_INLINE void request_cas(struct engine *engine, struct thread *thread) {
    const struct loop_plan *plan = &engine->plans[thread->loop];
    struct line *line = &engine->state.lines[thread->loop];
    if (thread->cas_done == 0)
        thread->cas_request = thread->time;
    ticks_t begin = larger(thread->time, line->free);
    thread->cas_wait += begin - thread->time;
    thread->time = line->free = begin + plan->cc;
    if (++thread->cas_done < plan->cas)
        return;
    thread->attempt_version = thread->seen;
    thread->succeeded = thread->seen == line->version;
    line->version += thread->succeeded;
    thread->seen = line->version;
    thread->event = EVENT_END;
}

ALWAYS_INLINE void begin_wait(struct thread *thread, ticks_t length) {
    thread->span_start = thread->time;
    thread->time += length;
    thread->event = EVENT_READ;
}

ALWAYS_INLINE void count_pass(struct engine *engine, const struct thread *thread, int id) {
    struct state *state = &engine->state;
    struct limit *limit = &engine->limit;
    engine->options.tally->per_thread[id].successes++;
    state->last_winner = id;
    if (++state->totals.successes >= limit->successes || state->totals.attempts > limit->attempts ||
        id == limit->thread)
        limit->time = smaller(limit->time, thread->time);
}

ALWAYS_INLINE void succeed(struct engine *engine, struct thread *thread, int id) {
    tally_operation(engine->options.tally, thread->time - thread->operation_start,
                    thread->failures);
    thread->failures = 0;
    thread->succeeded = false;
    if (++thread->loop == engine->scenario.loops.count) {
        thread->loop = 0;
        count_pass(engine, thread, id);
    }
    const struct loop_plan *plan = &engine->plans[thread->loop];
    begin_wait(thread, sampler_draw(&plan->pw, &thread->parallel_stream) + plan->pause);
}

ALWAYS_INLINE void fail(struct engine *engine, struct thread *thread, int id) {
    const struct backoff *backoff = &engine->scenario.backoff;
    engine->state.totals.failures++;
    engine->options.tally->loop_failures[thread->loop]++;
    engine->options.tally->per_thread[id].failures++;
    thread->failures++;
    ticks_t delay = backoff->policy == POLICY_NONE
                        ? 0
                        : backoff_draw(backoff, thread->failures, &thread->retry_stream);
    if (delay > 0)
        begin_wait(thread, delay);
    else
        retry(engine, thread, false);
}

ALWAYS_INLINE void end_attempt(struct engine *engine, struct thread *thread, int id) {
    struct tally *tally = engine->options.tally;
    report_span(engine, thread, id, thread->succeeded ? PHASE_SUCCESS : PHASE_FAILURE);
    engine->state.totals.attempts++;
    tally->in_loop += thread->time - thread->span_start;
    tally->read_wait += thread->read_wait;
    tally->cas_wait += thread->cas_wait;
    thread->read_wait = thread->cas_wait = 0;
    thread->cas_done = 0;
    if (thread->succeeded)
        succeed(engine, thread, id);
    else
        fail(engine, thread, id);
}

ALWAYS_INLINE void handle_event(struct engine *engine, int id) {
    struct thread *thread = &engine->state.threads[id];
    if (thread->event == EVENT_CAS)
        request_cas(engine, thread);
    else if (thread->event == EVENT_END)
        end_attempt(engine, thread, id);
    else
        end_wait(engine, thread, id);
}
