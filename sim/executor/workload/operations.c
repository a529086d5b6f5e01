#include "operations.h"

#include "executor/core/atomics.h"
#include "executor/core/time_account.h"
#include "executor/core/turns.h"
#include "executor/kernel/scheduler.h"
#include "scenario/code.h"

#include <math.h>

/* hwbench takes the time of its own calls out of a workload's work, so here the work hides as much
 * on either side of it. A shipped structure's work has no fences there, and overlaps its
 * bookkeeping. */
static ticks_t hidden_time(const struct process *process) {
    enum { WORKLOAD_CYCLES = 4, STRUCTURE_CYCLES = 32 };
    return process->core->alone.cycle *
           (process->workload->samples ? STRUCTURE_CYCLES : WORKLOAD_CYCLES);
}

/* Ends the span that is under way, and begins the next. */
static void end_span(struct process *process, struct guest_thread *thread, enum phase phase) {
    struct workload_thread *own = thread->own;
    struct tally *tally = process->plan.tally;
    struct span span = own->span;
    span.phase = phase;
    span.end = thread->time;
    span.read_wait = smaller(thread->timing.read_wait, span.end - span.start);
    span.cas_wait = smaller(thread->timing.write_wait, span.end - span.start - span.read_wait);
    thread->timing.read_wait = thread->timing.write_wait = 0;
    own->span =
        (struct span){.thread = own->id, .loop = span.loop, .start = span.end, .version = UNSET};
    if (!process->workload->is_counting)
        return;
    own->latency += phase >= PHASE_BACKOFF ? span.end - span.start : 0;
    if (phase >= PHASE_FAILURE) {
        tally->in_loop += span.end - span.start;
        tally->read_wait += span.read_wait;
        tally->cas_wait += span.cas_wait;
    }
    if (!process->plan.reports_spans || (phase < PHASE_FAILURE && span.start == span.end))
        return;
    /* A span has room for two stalls: the loads' are drawn at its start, and the rest at its last
     * CAS. */
    span.cas_request =
        clamped(thread->timing.update_start, span.start + span.read_wait, span.end - span.cas_wait);
    record_span(process, span);
}

/* Parallel work inside an operation parts it into steps. Each step has the work of its group's
 * loop with its number, or of the last. */
static int loop_of(const struct workload_thread *own) {
    return own->group->first_loop + (int)smaller(own->span.loop, own->group->loops.count - 1);
}

static int group_index(const struct process *process, const struct workload_thread *own) {
    return (int)(own->group - process->workload->groups);
}

static void count_failure(struct process *process, struct guest_thread *thread) {
    struct workload_thread *own = thread->own;
    end_span(process, thread, PHASE_FAILURE);
    if (!process->workload->is_counting)
        return;
    process->core->totals->attempts++;
    process->core->totals->failures++;
    process->plan.tally->loop_failures[loop_of(own)]++;
    process->plan.tally->per_thread[own->id].failures++;
    own->failures++;
}

void operations_begin(struct process *process, struct guest_thread *thread) {
    struct workload_thread *own = thread->own;
    int64_t seed = process->plan.scenario->seed;
    own->stage = STAGE_OPERATING;
    own->parallel_stream = stream_of(seed, STREAM_PARALLEL, own->id);
    thread->timing.stream = stream_of(seed, STREAM_RETRY, own->id);
    thread->on_failure = count_failure;
    own->span = (struct span){.thread = own->id, .start = process->core->origin, .version = UNSET};
    end_span(process, thread, PHASE_INIT);
    own->is_in_loop = true;
}

static void let_instructions_finish(struct process *process, struct guest_thread *thread) {
    const struct thread_timing *timing = &thread->timing;
    thread_advance(process, thread,
                   larger(timing->access_end, timing->pipeline.retire - hidden_time(process)));
}

/* The scheduler may take the CPU away in the middle. */
static void go_on_working(struct process *process, struct guest_thread *thread) {
    struct workload_thread *own = thread->own;
    struct pipeline *pipeline = &thread->timing.pipeline;
    const struct cpu *cpu = cpu_of(process, thread);
    if (thread->time >= cpu->interrupt_at) {
        thread->step = go_on_working;
        if (store_buffer_is_empty(&cpu->buffer))
            scheduler_tick(process, thread);
        else
            thread_drain(process, thread);
        return;
    }
    ticks_t part = smaller(own->remaining, cpu->interrupt_at - thread->time);
    own->remaining -= part;
    thread_wait(process, thread, thread->time + part, own->cause);
    thread->timing.work_end = thread->timing.access_end = thread->time;
    /* Short work may end before the instructions that it overlaps. */
    pipeline->retire = larger(pipeline->retire, thread->time);
    pipeline->issue = clamped(pipeline->issue, thread->time - hidden_time(process), thread->time);
    pipeline->barrier = larger(pipeline->barrier, pipeline->issue);
    thread->step = own->remaining > 0 ? go_on_working : own->then;
}

/* No work is no barrier either, so what follows may overlap what came before. */
static void spend(struct process *process, struct guest_thread *thread, ticks_t length,
                  struct time_cause cause, step_function *then) {
    struct workload_thread *own = thread->own;
    if (length == 0) {
        if (then)
            then(process, thread);
        return;
    }
    let_instructions_finish(process, thread);
    own->remaining = length;
    own->cause = cause;
    own->then = then;
    if (thread->time + length < cpu_of(process, thread)->interrupt_at)
        go_on_working(process, thread);
    else
        thread->step = go_on_working;
}

static const struct time_cause WORK = {TIME_WORK, UNSET, NULL};

/* An operation's last instructions overlap what follows it, but they count towards its latency. */
static ticks_t time_to_finish(const struct guest_thread *thread) {
    return larger(thread->timing.pipeline.retire - thread->time, 0);
}

static void end_parallel_work(struct process *process, struct guest_thread *thread) {
    step_function *then = thread->own->after_parallel_work;
    thread->own->latency -= time_to_finish(thread);
    end_span(process, thread, PHASE_PARALLEL);
    thread->own->is_in_loop = true;
    if (then)
        then(process, thread);
}

static void begin_parallel_work(struct process *process, struct guest_thread *thread) {
    struct workload_thread *own = thread->own;
    const struct backoff *backoff = &own->group->backoff;
    own->is_in_loop = false;
    spend(process, thread,
          sampler_draw(&process->workload->pw[loop_of(own)], &own->parallel_stream) +
              (own->span.loop == backoff->parallel_loop ? backoff->parallel : 0),
          WORK, end_parallel_work);
}

/* What the code did after its last failure, to undo the attempt, is drawn as a part of it. */
static void count_given_up(struct process *process, struct guest_thread *thread) {
    if (thread->time > thread->own->span.start)
        end_span(process, thread, PHASE_FAILURE);
    if (process->workload->is_counting)
        tally_give_up(process->plan.tally, group_index(process, thread->own), 1);
}

static void count_success(struct process *process, struct guest_thread *thread) {
    const struct workload_thread *own = thread->own;
    struct tally *tally = process->plan.tally;
    end_span(process, thread, PHASE_SUCCESS);
    process->workload->operations++;
    if (!process->workload->is_counting)
        return;
    ticks_t latency = larger(own->latency + time_to_finish(thread), 0);
    tally_operation(tally, latency, own->failures);
    tally_group_operation(tally, group_index(process, own), latency);
    tally->per_thread[own->id].successes++;
    process->core->totals->attempts++;
    process->core->totals->successes++;
}

static void count_operation(struct process *process, struct guest_thread *thread) {
    struct workload_thread *own = thread->own;
    struct core_state *core = process->core;
    (own->gave_up ? count_given_up : count_success)(process, thread);
    process->workload->effort_at_progress = core->effort;
    if (process->workload->is_counting && totals_reach(*core->totals, process->plan.channel->limit))
        turns_set_pause(core, smaller(core->pause, thread->time));
    own->gave_up = false;
    own->latency = own->failures = 0;
    own->span.loop = 0;
    begin_parallel_work(process, thread);
}

void operation_end(struct process *process, struct guest_thread *thread, step_function *then) {
    let_instructions_finish(process, thread);
    thread->own->after_parallel_work = then;
    thread->step = count_operation;
}

void operation_parallel_work(struct process *process, struct guest_thread *thread) {
    struct workload_thread *own = thread->own;
    let_instructions_finish(process, thread);
    if (thread->time > own->span.start)
        end_span(process, thread, PHASE_SUCCESS);
    own->latency += time_to_finish(thread);
    own->span.loop = (int)smaller(own->span.loop + 1, MAX_LOOPS - 1);
    own->after_parallel_work = NULL;
    begin_parallel_work(process, thread);
}

void operation_critical_work(struct process *process, struct guest_thread *thread) {
    spend(process, thread,
          sampler_draw(&process->workload->cw[loop_of(thread->own)], &thread->timing.stream), WORK,
          NULL);
}

static void end_back_off(struct process *process, struct guest_thread *thread) {
    end_span(process, thread, PHASE_BACKOFF);
}

static void back_off_for(struct process *process, struct guest_thread *thread, ticks_t length) {
    int site = site_of_call(process, thread, SITE_BACKOFF);
    process->core->sites[site].count++;
    spend(process, thread, length, (struct time_cause){TIME_BACKOFF, site, NULL}, end_back_off);
}

static void yield_after_back_off(struct process *process, struct guest_thread *thread) {
    thread->step = end_back_off;
    scheduler_yield(process, thread);
}

static void sleep_for_back_off(struct process *process, struct guest_thread *thread) {
    scheduler_block(
        process, thread,
        (struct blocking){.kind = SITE_SLEEP, .deadline = thread->time + thread->own->remaining},
        end_back_off);
}

/* A yield or a sleep differs from a spin only where another thread can use the CPU. */
bool operation_back_off(struct process *process, struct guest_thread *thread, int failures,
                        bool may_give_up) {
    struct workload_thread *own = thread->own;
    const struct backoff *backoff = &own->group->backoff;
    struct state *state = &process->plan.channel->state;
    if (may_give_up && backoff_gives_up(backoff, failures)) {
        own->gave_up = true;
        return false;
    }
    if (backoff->stage_count == 0)
        return true;
    let_instructions_finish(process, thread);
    if (thread->time > own->span.start)
        end_span(process, thread, PHASE_FAILURE);
    ticks_t wait = backoff_draw(backoff, failures, &thread->timing.stream);
    const struct backoff_stage *stage = backoff_stage_at(backoff, failures);
    if (process->workload->is_counting)
        state->longest_wait = larger(state->longest_wait, wait);
    if (stage && stage->wait == WAIT_SLEEP && process->plan.scenario->machine.cpus) {
        thread_drain(process, thread);
        own->remaining = wait;
        thread->step = sleep_for_back_off;
    } else if (stage && stage->wait == WAIT_YIELD && process->plan.scenario->machine.cpus) {
        thread_drain(process, thread);
        thread_spend_on(
            process, thread, wait,
            (struct time_cause){TIME_YIELDING, site_of_call(process, thread, SITE_YIELD), NULL});
        thread->step = yield_after_back_off;
    } else {
        back_off_for(process, thread, wait);
    }
    return true;
}

void operation_spin(struct process *process, struct guest_thread *thread, double ns) {
    const struct scenario *scenario = process->plan.scenario;
    if (isnan(scenario_units_per_ms(scenario)))
        REFUSE(process, "it waits in nanoseconds through <lfsim/backoff.h>, and the machine is in "
                        "cycles of an unknown clock; give the rate with --set machine.ghz=RATE");
    /* The few instructions before a pause between operations are no attempt. */
    bool has_tried =
        thread->own->failures > 0 || thread->timing.read_wait + thread->timing.write_wait > 0;
    let_instructions_finish(process, thread);
    if (has_tried && thread->time > thread->own->span.start)
        end_span(process, thread, PHASE_FAILURE);
    back_off_for(process, thread,
                 llround(scenario_ticks(scenario, ns * code_units_per_ns(&scenario->machine))));
}

void operations_count_unfinished(struct process *process) {
    struct tally *tally = process->plan.tally;
    ticks_t now = process->core->origin + process->plan.channel->state.now,
            median = tally_latency(tally, 0.5);
    for (int id = 0; id < process->plan.scenario->threads; id++) {
        const struct workload_thread *own = &process->workload->threads[id];
        ticks_t in_span = own->is_in_loop ? larger(now - own->span.start, 0) : 0;
        tally_unfinished(tally,
                         (struct unfinished_operation){.thread = id,
                                                       .group = group_index(process, own),
                                                       .loop = loop_of(own),
                                                       .age = own->latency + in_span,
                                                       .failures = own->failures},
                         median);
    }
}
