#include "operations.h"
#include "early_loads.h"
#include "faults.h"
#include "redirection.h"
#include "scheduler.h"
#include "server.h"
#include "spinning.h"
#include "thread_data.h"

#include "scenario/code.h"

#include <inttypes.h>
#include <math.h>

/* A few seconds of simulation. */
enum { MOST_STEPS_WITHOUT_PROGRESS = 50000000 };

void note_progress(void) {
    runtime.last_step = ++runtime.steps + MOST_STEPS_WITHOUT_PROGRESS;
}

void report_no_progress(void) {
    fail_workload(
        ERROR_RUNTIME,
        "no operation has ended in %d million accesses, so this is a deadlock or an endless loop%s",
        MOST_STEPS_WITHOUT_PROGRESS / 1000000, runtime.running ? "" : ADVICE_ON_WAITING);
}

void report_move(struct move move) {
    struct channel *channel = runtime.plan.channel;
    if (!runtime.counting)
        return;
    channel->moves[channel->move_count++] = move;
    if (channel->move_count == SPAN_BATCH)
        server_pass_turn();
}

/* Ends the span that is under way, and begins the next. It must be the thread's turn. */
static void end_span(struct code_thread *thread, enum phase phase) {
    struct channel *channel = runtime.plan.channel;
    struct tally *tally = runtime.plan.tally;
    struct span span = thread->span;
    span.phase = phase;
    span.end = thread->time;
    thread->span = (struct span){.thread = thread->id,
                                 .loop = span.loop,
                                 .start = span.end,
                                 .cas_request = span.end,
                                 .version = UNSET};
    if (!runtime.counting)
        return;
    thread->latency += phase >= PHASE_BACKOFF ? span.end - span.start : 0;
    if (phase >= PHASE_FAILURE) {
        tally->in_loop += span.end - span.start;
        tally->read_wait += span.read_wait;
        tally->cas_wait += span.cas_wait;
    }
    if (!runtime.plan.reports_spans || (phase < PHASE_FAILURE && span.start == span.end))
        return;
    /* A span has room for two stalls: the loads' are drawn at its start, and the rest at its last
     * CAS. */
    span.cas_request =
        clamped(span.cas_request, span.start + span.read_wait, span.end - span.cas_wait);
    channel->spans[channel->span_count++] = span;
    if (channel->span_count == SPAN_BATCH)
        server_pass_turn();
}

/* Parallel work inside an operation parts it into steps. Each step has the work of its group's
 * loop with its number, or of the last. */
static int loop_of(const struct code_thread *thread) {
    return thread->group->first_loop +
           (int)smaller(thread->span.loop, thread->group->loops.count - 1);
}

void operation_count_failure(struct code_thread *thread) {
    take_turn(thread);
    end_span(thread, PHASE_FAILURE);
    if (!runtime.counting)
        return;
    runtime.plan.channel->state.totals.attempts++;
    runtime.plan.channel->state.totals.failures++;
    runtime.plan.tally->loop_failures[loop_of(thread)]++;
    runtime.plan.tally->per_thread[thread->id].failures++;
    thread->failures++;
}

static int group_index(const struct code_thread *thread) {
    return (int)(thread->group - runtime.groups);
}

/* What the code did after its last failure, to undo the attempt, is drawn as a part of it. */
static void count_given_up(struct code_thread *thread) {
    if (thread->time > thread->span.start)
        end_span(thread, PHASE_FAILURE);
    note_progress();
    thread->gave_up = false;
    thread->latency = thread->failures = 0;
    if (runtime.counting)
        tally_give_up(runtime.plan.tally, group_index(thread), 1);
}

static void count_success(struct code_thread *thread) {
    struct channel *channel = runtime.plan.channel;
    end_span(thread, PHASE_SUCCESS);
    runtime.operations++;
    note_progress();
    if (!runtime.counting)
        return;
    tally_operation(runtime.plan.tally, thread->latency, thread->failures);
    tally_group_operation(runtime.plan.tally, group_index(thread), thread->latency);
    runtime.plan.tally->per_thread[thread->id].successes++;
    thread->latency = thread->failures = 0;
    channel->state.totals.attempts++;
    channel->state.totals.successes++;
    if (totals_reach(channel->state.totals, channel->limit))
        pause_at(thread->time);
}

void operation_note_wait(ticks_t length) {
    struct state *state = &runtime.plan.channel->state;
    if (runtime.counting)
        state->longest_wait = larger(state->longest_wait, length);
}

void operations_count_unfinished(void) {
    ticks_t now = runtime.plan.channel->state.now, median = tally_latency(runtime.plan.tally, 0.5);
    for (int id = 0; id < runtime.thread_count; id++) {
        const struct code_thread *thread = &runtime.threads[id];
        ticks_t in_span = thread->is_in_loop ? larger(now - thread->span.start, 0) : 0;
        struct unfinished_operation operation = {.thread = id,
                                                 .group = group_index(thread),
                                                 .loop = loop_of(thread),
                                                 .age = thread->latency + in_span,
                                                 .failures = thread->failures};
        tally_unfinished(runtime.plan.tally, operation, median);
    }
}

static void spend(struct code_thread *thread, ticks_t length) {
    thread->time += length;
    early_loads_restart(thread);
    thread->hidden_instructions = HIDDEN_INSTRUCTIONS;
}

static void do_parallel_work(struct code_thread *thread) {
    const struct backoff *backoff = &thread->group->backoff;
    thread->is_in_loop = false;
    spin_reset(thread);
    spend(thread, sampler_draw(&runtime.pw[loop_of(thread)], &thread->parallel_stream) +
                      (thread->span.loop == backoff->parallel_loop ? backoff->parallel : 0));
    take_turn(thread);
    end_span(thread, PHASE_PARALLEL);
    thread->is_in_loop = true;
}

static void run_operations(struct code_thread *thread) {
    thread->span = (struct span){.thread = thread->id, .version = UNSET};
    thread->hidden_instructions = HIDDEN_INSTRUCTIONS;
    early_loads_restart(thread);
    end_span(thread, PHASE_INIT);
    thread->is_in_loop = true;
    while (runtime.running) {
        runtime.library.entry.operation(thread->id);
        charge_instructions(thread);
        take_turn(thread);
        (thread->gave_up ? count_given_up : count_success)(thread);
        thread->span.loop = 0;
        do_parallel_work(thread);
    }
}

static void end_stage(struct code_thread *thread) {
    *runtime.library.counters = (struct code_counters){0};
    thread->status = THREAD_DONE;
    note_progress();
    suspend_until(thread, FOREVER);
}

void thread_main(void) {
    struct code_thread *thread = runtime.current;
    struct entry_points entry = runtime.library.entry;
    thread->stack_top = (uintptr_t)HOOK_FRAME;
    if (thread->id == 0) {
        for (size_t i = 0; i < runtime.library.constructor_count; i++)
            runtime.library.constructors[i]();
        if (entry.setup)
            entry.setup(runtime.thread_count);
        end_stage(thread);
    }
    if (entry.thread_setup)
        entry.thread_setup(thread->id);
    end_stage(thread);
    run_operations(thread);
    thread_data_run_destructors(thread);
    end_stage(thread);
    if (entry.check && !entry.check(runtime.operations)) {
        fault_record(ERROR_RUNTIME, UNSET, (struct call_chain){{(uintptr_t)entry.check + 1}, 1},
                     "lfsim_check failed after %" PRId64
                     " operations on %d thread%s, so the code lost or "
                     "corrupted something, and its figures are void",
                     runtime.operations, runtime.thread_count, plural(runtime.thread_count));
    }
    end_stage(thread);
}

static void parallel_work(void) {
    struct code_thread *thread = enter_hook(HOOK_FRAME);
    if (!runtime.simulating)
        return;
    if (thread->time > thread->span.start)
        end_span(thread, PHASE_SUCCESS);
    thread->span.loop = (int)smaller(thread->span.loop + 1, MAX_LOOPS - 1);
    do_parallel_work(thread);
}

static void critical_work(void) {
    struct code_thread *thread = enter_hook(HOOK_FRAME);
    const struct sampler *cw = &runtime.cw[loop_of(thread)];
    if (cw->random)
        spin_reset(thread);
    if (runtime.simulating)
        spend(thread, sampler_draw(cw, &thread->retry_stream));
}

static void wait_after_failure(struct code_thread *thread, int failures) {
    const struct backoff *backoff = &thread->group->backoff;
    if (!runtime.simulating || backoff->stage_count == 0)
        return;
    if (thread->time > thread->span.start)
        end_span(thread, PHASE_FAILURE);
    spin_reset(thread);
    ticks_t wait = backoff_draw(backoff, larger(failures, 1), &thread->retry_stream);
    operation_note_wait(wait);
    spend(thread, wait);
    take_turn(thread);
    end_span(thread, PHASE_BACKOFF);
}

static bool back_off(int failures) {
    struct code_thread *thread = enter_hook(HOOK_FRAME);
    runtime.plan.channel->backs_off = true;
    if (runtime.simulating && backoff_gives_up(&thread->group->backoff, larger(failures, 1))) {
        thread->gave_up = true;
        return false;
    }
    wait_after_failure(thread, failures);
    return true;
}

/* For a shipped structure that cannot give up. */
static void back_off_without_limit(int failures) {
    runtime.plan.channel->backs_off = true;
    wait_after_failure(enter_hook(HOOK_FRAME), failures);
}

/* The waits of <lfsim/backoff.h>, which are those of the code and not of the scenario. */
static void spin_nanoseconds(double ns) {
    struct code_thread *thread = enter_hook(HOOK_FRAME);
    const struct scenario *scenario = runtime.plan.scenario;
    if (!runtime.simulating)
        return;
    if (isnan(scenario_units_per_ms(scenario)))
        fail_workload(ERROR_INPUT, "it waits in nanoseconds through <lfsim/backoff.h>, and the "
                                   "machine is in cycles of an unknown clock; give the rate with "
                                   "--set machine.ghz=RATE");
    /* The few instructions before a pause between operations are no attempt. */
    bool has_tried = thread->failures > 0 || thread->span.read_wait + thread->span.cas_wait > 0;
    if (has_tried && thread->time > thread->span.start)
        end_span(thread, PHASE_FAILURE);
    spin_reset(thread);
    spend(thread, llround(scenario_ticks(scenario, ns * code_units_per_ns(&scenario->machine))));
    take_turn(thread);
    end_span(thread, PHASE_BACKOFF);
}

static void mark_given_up(void) {
    enter_hook(HOOK_FRAME)->gave_up |= runtime.simulating;
}

static int group(void) {
    return group_index(runtime.current);
}

static bool is_running(void) {
    runtime.library.counters->instructions++;
    enter_hook(HOOK_FRAME);
    return runtime.running;
}

static double parameter(const char *name, double otherwise) {
    runtime.current->frame = HOOK_FRAME;
    return named_number(runtime.plan.scenario->parameters, name, otherwise);
}

const struct redirection WORKLOAD_REDIRECTIONS[] = {
    REDIRECT("lfsim_parallel_work", parallel_work),
    REDIRECT("lfsim_critical_work", critical_work),
    REDIRECT("lfsim_backoff", back_off),
    REDIRECT("lfsim_structure_back_off", back_off_without_limit),
    REDIRECT("lfsim_simulated_spin", spin_nanoseconds),
    REDIRECT("lfsim_count_give_up", mark_given_up),
    REDIRECT("lfsim_group", group),
    REDIRECT("lfsim_running", is_running),
    REDIRECT("lfsim_parameter", parameter),
    {0},
};
