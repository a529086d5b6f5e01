#include "workload_run.h"
#include "operations.h"
#include "structure_samples.h"

#include "executor/core/atomics.h"
#include "executor/core/sites.h"
#include "executor/core/spinning.h"
#include "executor/core/turns.h"
#include "executor/kernel/kernel.h"
#include "executor/kernel/scheduler.h"
#include "executor/watches.h"
#include "scenario/code.h"

#include <inttypes.h>
#include <string.h>
#include <sys/resource.h>

/* Each is a few seconds of simulation. */
enum { MOST_EFFORT_IN_OPERATION = 50000000, MOST_EFFORT_IN_SETUP = 200000000 };
enum { MOST_KIBIBYTES = 4 << 20 };

void workload_start(struct process *process) {
    const struct scenario *scenario = process->plan.scenario;
    struct workload_run *run = process->workload = NEW(struct workload_run, 1);
    process->core->origin = FOREVER;
    run->threads = NEW(struct workload_thread, scenario->threads);
    run->groups = NEW(struct group, scenario_group_count(scenario));
    run->stuck_at_release = INT_MAX;
    for (int i = 0; i < scenario_group_count(scenario); i++)
        run->groups[i] = scenario_group(scenario, i);
    for (int id = 0; id < scenario->threads; id++)
        run->threads[id] = (struct workload_thread){
            .id = id, .group = &run->groups[scenario_group_of(scenario, id)]};
    for (int i = 0; i < scenario->loops.count; i++) {
        run->pw[i] = sampler_of(&scenario->loops.items[i].pw, scenario->ticks_per_unit);
        run->cw[i] = sampler_of(&scenario->loops.items[i].cw, scenario->ticks_per_unit);
    }
}

bool workload_is_outside(const struct guest_thread *thread) {
    if (!thread->own)
        return thread->state == THREAD_BLOCKED && thread->timing.absence.kind == TIME_KINDS;
    return thread->own->stage != STAGE_SETTING_UP &&
           (thread->own->stage != STAGE_OPERATING ||
            (thread->exit->kind == EXIT_SYSTEM_CALL &&
             thread->registers.general[RDI] == CALL_END_OPERATION));
}

int workload_thread_number(const struct guest_thread *thread) {
    return thread->own ? thread->own->id : thread->slot == 0 ? thread->number : UNSET;
}

const char *workload_advice(const struct process *process) {
    return process->workload->flags && !process->workload->flags->is_running
               ? "; an operation that waits for another thread must return once lfsim_running() is "
                 "false"
               : "";
}

bool workload_is_complete(const struct process *process) {
    return process->workload->is_complete;
}

void workload_check_limits(struct process *process) {
    const struct workload_run *run = process->workload;
    int64_t effort = process->core->effort - run->effort_at_progress;
    struct guest_thread *thread = process->current;
    struct rusage usage;
    if (getrusage(RUSAGE_SELF, &usage) == 0 &&
        usage.ru_maxrss > run->first_kibibytes + MOST_KIBIBYTES)
        process_end(process, thread, ENDING_DEADLOCK, 0,
                    "the workload has used more than the limit of %d GiB of memory; free what it "
                    "allocates, or build a smaller structure",
                    MOST_KIBIBYTES >> 20);
    bool is_operating =
        run->started == process->plan.scenario->threads && run->stopped < run->started;
    if (is_operating && effort > MOST_EFFORT_IN_OPERATION)
        process_end(process, thread, ENDING_DEADLOCK, 0,
                    "no operation has ended in %d million steps, so this is a deadlock or an "
                    "endless loop%s",
                    MOST_EFFORT_IN_OPERATION / 1000000, workload_advice(process));
    if (effort > MOST_EFFORT_IN_SETUP)
        process_end(process, thread, ENDING_DEADLOCK, 0,
                    "the setup or the check has run for %d million steps, so this is a deadlock or "
                    "an endless loop",
                    MOST_EFFORT_IN_SETUP / 1000000);
}

static void wait_for_simulator(struct process *process, struct guest_thread *thread,
                               step_function *then) {
    scheduler_block(process, thread,
                    (struct blocking){.kind = SITE_WAIT, .is_join = true, .deadline = FOREVER},
                    then);
}

/* Unless the threads share CPUs, each has the one with its number. */
static void begin_thread(struct process *process, struct guest_thread *thread) {
    const struct scenario *scenario = process->plan.scenario;
    int id = (int)(thread->registers.general[RSI] % (uint64_t)scenario->threads);
    thread->own = &process->workload->threads[id];
    thread->own->thread = thread;
    thread->number = id;
    thread->registers.general[RAX] = (uint64_t)scenario_group_of(scenario, id);
    struct cpu_set own = {0};
    own.words[id / 64] = UINT64_C(1) << id % 64;
    if (!scenario->machine.cpus)
        scheduler_set_affinity(process, thread, &own);
}

static void start_if_due(struct process *process, struct guest_thread *thread) {
    ticks_t origin = process->core->origin;
    ticks_t start = origin == FOREVER
                        ? FOREVER
                        : origin + process->plan.scenario->start.times.items[thread->own->id];
    if (thread->time >= start) {
        operations_begin(process, thread);
        return;
    }
    wait_for_simulator(process, thread, start_if_due);
    scheduler_wake_at(process, thread, start);
}

/* The threads' own setups run together, since they may wait for each other. The run's time and its
 * counts start when the last is done. */
static void wait_to_start(struct process *process, struct guest_thread *thread) {
    const struct scenario *scenario = process->plan.scenario;
    struct workload_run *run = process->workload;
    struct core_state *core = process->core;
    thread->own->stage = STAGE_WAITING_TO_START;
    run->effort_at_progress = core->effort;
    wait_for_simulator(process, thread, start_if_due);
    if (++run->started < scenario->threads)
        return;
    core->origin = core->cleared_at = thread->time;
    *core->counts = (struct run_counts){0};
    process->plan.channel->state = (struct state){0};
    process->used_costs = 0;
    sites_clear_counts(process);
    lines_clear_counts(process);
    run->is_counting = true;
    turns_set_pause(core, core->origin + process->plan.channel->limit.time);
    for (int id = 0; id < scenario->threads; id++)
        scheduler_wake_at(process, run->threads[id].thread,
                          core->origin + scenario->start.times.items[id]);
}

static void stay_stopped(struct process *process, struct guest_thread *thread) {
    if (thread->own->stage == STAGE_STOPPED)
        wait_for_simulator(process, thread, stay_stopped);
}

static void wake_stopped(struct process *process, ticks_t now, enum workload_stage stage) {
    struct workload_run *run = process->workload;
    for (int id = 0; id < process->plan.scenario->threads; id++) {
        struct workload_thread *own = &run->threads[id];
        if (own->stage != STAGE_STOPPED)
            continue;
        own->stage = stage;
        own->thread->registers.general[RAX] = stage == STAGE_OPERATING;
        run->stopped -= stage == STAGE_OPERATING;
        scheduler_wake_at(process, own->thread, now);
    }
}

/* A thread that has stopped stays at hand until all have, in case another needs it. */
static void stop_thread(struct process *process, struct guest_thread *thread) {
    thread->own->stage = STAGE_STOPPED;
    wait_for_simulator(process, thread, stay_stopped);
    if (++process->workload->stopped < process->plan.scenario->threads)
        return;
    wake_stopped(process, thread->time, STAGE_DONE);
    scheduler_wake_at(process, process->threads[0], thread->time);
}

static void go_on_or_stop(struct process *process, struct guest_thread *thread) {
    thread->registers.general[RAX] = true;
    if (process->workload->flags->is_running)
        return;
    thread_drain(process, thread);
    thread->step = stop_thread;
}

/* Threads that wait on a condition variable get a spurious wake-up. Any others may be at a barrier,
 * so the stopped threads do one more operation, for as long as that frees some. */
bool workload_release(struct process *process, ticks_t now) {
    struct workload_run *run = process->workload;
    int threads = process->plan.scenario->threads;
    if (!run->flags || run->flags->is_running || run->stopped == threads)
        return false;
    for (int id = 0; id < threads && run->signalled < 2 * threads; id++) {
        uintptr_t condition = run->threads[id].stage == STAGE_OPERATING
                                  ? watches_condition(run->threads[id].thread)
                                  : 0;
        if (condition && process->threads[0] && process->threads[0]->state == THREAD_BLOCKED) {
            run->signalled++;
            process->threads[0]->registers.general[RAX] = condition;
            scheduler_wake_at(process, process->threads[0], now);
            return true;
        }
    }
    if (run->stopped == 0 || threads - run->stopped >= run->stuck_at_release)
        return false;
    run->stuck_at_release = threads - run->stopped;
    wake_stopped(process, now, STAGE_OPERATING);
    return true;
}

/* The first thread waits here, and has nothing to signal once all others have stopped. */
static void wait_for_condition(struct process *process, struct guest_thread *thread) {
    if (thread->registers.general[RAX] == 0 &&
        process->workload->stopped < process->plan.scenario->threads)
        wait_for_simulator(process, thread, wait_for_condition);
}

void workload_count_unfinished(struct process *process) {
    if (process->workload->is_counting)
        operations_count_unfinished(process);
}

void workload_stop(struct process *process) {
    struct workload_run *run = process->workload;
    run->is_counting = false;
    run->effort_at_progress = process->core->effort;
    if (run->flags)
        run->flags->is_running = run->flags->sample_goes_on = false;
    spin_wake_all(process, process->core->pause);
}

static const char *text_at(const struct process *process, uintptr_t address, char *text,
                           size_t size) {
    size_t length = 0;
    while (length + 1 < size && guest_read(process, address + length, text + length, 1) &&
           text[length])
        length++;
    text[length] = '\0';
    return text;
}

static double as_real(uint64_t bits) {
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

_Noreturn static void fail_check(struct process *process, struct guest_thread *thread) {
    int threads = process->plan.scenario->threads;
    thread->exit->address = thread->registers.general[RSI];
    thread->timing.calls.depth = 0;
    thread->number = UNSET;
    process_end(process, thread, ENDING_WORKLOAD, 0,
                "lfsim_check failed after %" PRId64
                " operations on %d thread%s, so the code lost or "
                "corrupted something, and its figures are void",
                process->workload->operations, threads, plural(threads));
}

static void take_stage_call(struct process *process, struct guest_thread *thread) {
    struct workload_run *run = process->workload;
    uint64_t *general = thread->registers.general;
    char text[sizeof(struct error)];
    struct rusage usage = {0};
    switch (general[RDI]) {
    case CALL_BEGIN:
        run->flags = pointer_at(general[RSI]);
        run->flags->is_running = run->flags->sample_goes_on = true;
        *owner_of(process, general[RSI]) = OWNER_READERS;
        getrusage(RUSAGE_SELF, &usage);
        run->first_kibibytes = usage.ru_maxrss;
        general[RAX] = (uint64_t)process->plan.scenario->threads;
        break;
    case CALL_CANNOT_LOAD:
        process_end(process, NULL, ENDING_WORKLOAD, 1, "%s",
                    text_at(process, general[RSI], text, sizeof text));
    case CALL_BEGIN_THREAD:
        begin_thread(process, thread);
        break;
    case CALL_START:
        wait_to_start(process, thread);
        break;
    case CALL_CONDITION_TO_SIGNAL:
        wait_for_condition(process, thread);
        break;
    case CALL_OPERATIONS:
        run->effort_at_progress = process->core->effort;
        general[RAX] = (uint64_t)run->operations;
        break;
    case CALL_CHECK_FAILED:
        fail_check(process, thread);
    default:
        run->is_complete = true;
    }
}

/* Work and waits count for nothing outside an operation. */
static void take_operation_call(struct process *process, struct guest_thread *thread) {
    uint64_t *general = thread->registers.general;
    enum harness_call call = (enum harness_call)general[RDI];
    bool backs_off = call == CALL_BACKOFF || call == CALL_BACKOFF_WITHOUT_LIMIT;
    int failures = (int)larger((int)general[RSI], 1), *most = &process->plan.channel->most_failures;
    *most = backs_off && failures > *most ? failures : *most;
    general[RAX] = true;
    if (!thread->own || thread->own->stage != STAGE_OPERATING)
        return;
    if (call == CALL_PARALLEL_WORK)
        operation_parallel_work(process, thread);
    else if (call == CALL_CRITICAL_WORK)
        operation_critical_work(process, thread);
    else if (backs_off)
        general[RAX] = operation_back_off(process, thread, failures, call == CALL_BACKOFF);
    else if (call == CALL_SPIN)
        operation_spin(process, thread, as_real(general[RSI]));
    else
        thread->own->gave_up = true;
}

bool workload_takes_call(struct process *process, struct guest_thread *thread) {
    uint64_t *general = thread->registers.general, call = general[RDI];
    if (general[RAX] != HARNESS_SYSTEM_CALL)
        return false;
    general[RAX] = 0;
    if (call == CALL_END_OPERATION) {
        operation_end(process, thread, go_on_or_stop);
    } else if (call == CALL_PARAMETER) {
        char name[MAX_TEXT_BYTES];
        double value =
            named_number(process->plan.scenario->parameters,
                         text_at(process, general[RSI], name, sizeof name), as_real(general[RDX]));
        memcpy(&general[RAX], &value, sizeof value);
    } else if (call >= CALL_STRUCTURE_START) {
        structure_samples_take_call(process, thread);
    } else if (call >= CALL_PARALLEL_WORK) {
        take_operation_call(process, thread);
    } else {
        thread_drain(process, thread);
        thread->step = take_stage_call;
    }
    return true;
}
