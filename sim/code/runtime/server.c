#include "server.h"
#include "faults.h"
#include "futex.h"
#include "heap.h"
#include "loader.h"
#include "operations.h"
#include "scheduler.h"
#include "site_table.h"
#include "spinning.h"
#include "thread_data.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

struct runtime runtime;

void server_pass_turn(void) {
    char byte = 0;
    watchdog_set(false);
    fflush(stdout);
    if (write(runtime.plan.socket, &byte, 1) != 1 || read(runtime.plan.socket, &byte, 1) != 1)
        _exit(EXIT_FAILURE);
    watchdog_set(true);
}

static bool has_fault(void) {
    return runtime.plan.channel->fault.error.kind != ERROR_NONE;
}

static ticks_t latest_time(void) {
    ticks_t latest = 0;
    for (int id = 0; id < runtime.thread_count; id++)
        latest = larger(latest, runtime.threads[id].time);
    return latest;
}

static void report_deadlock(void) {
    const struct code_thread *first = NULL;
    int stuck = 0;
    for (int id = runtime.thread_count - 1; id >= 0; id--) {
        if (runtime.threads[id].status != THREAD_DONE) {
            first = &runtime.threads[id];
            stuck++;
        }
    }
    if (first)
        fault_record(ERROR_RUNTIME, first->id, call_chain_of(first),
                     "deadlock: it %s here, and no thread is left to release it; %d of %d threads "
                     "are stuck%s",
                     first->status == THREAD_PARKED ? "spins" : "waits", stuck,
                     runtime.thread_count, runtime.running ? "" : ADVICE_ON_WAITING);
}

/* A write by a library that was compiled elsewhere wakes nobody, and neither does the end of the
 * run, which a thread on a condition variable may be waiting for. */
static bool wake_waiting_threads(void) {
    bool any_blocked = !runtime.running && futex_wake_all(latest_time());
    return spin_wake_all(latest_time()) || any_blocked;
}

/* Before a deadlock is reported, the threads look again for as long as that leads to progress. */
static void run_until(ticks_t time) {
    for (int64_t retried_at = UNSET; !has_fault() && !scheduler_run(time) && !has_fault();) {
        if (retried_at == runtime.last_step || !wake_waiting_threads()) {
            report_deadlock();
            return;
        }
        retried_at = runtime.last_step;
        time = runtime.pause;
    }
}

/* Runs the first `threads` through a stage that is outside the scenario's time. */
static void run_stage(int threads, bool simulating) {
    runtime.simulating = simulating;
    note_progress();
    for (int id = 0; id < threads; id++)
        schedule_thread(&runtime.threads[id], 0);
    run_until(FOREVER - 1);
    clock_keep(latest_time());
}

static void set_costs(const struct scenario *scenario) {
    double slowdown = code_slowdown(scenario, NULL);
    runtime.protocol = protocol_of(scenario);
    runtime.hit_read = llround(slowdown * (double)runtime.protocol.coherence.hit_read);
    runtime.hit_cas = llround(slowdown * (double)runtime.protocol.coherence.hit_cas);
    for (enum code_cost cost = 0; cost < CODE_COSTS; cost++)
        runtime.costs[cost] =
            llround(scenario_ticks(scenario, code_cost(&scenario->machine, cost)));
    runtime.instruction =
        slowdown * scenario_ticks(scenario, code_cost(&scenario->machine, COST_INSTRUCTION));
    for (int i = 0; i < scenario->loops.count; i++) {
        runtime.pw[i] = sampler_of(&scenario->loops.items[i].pw, scenario->ticks_per_unit);
        runtime.cw[i] = sampler_of(&scenario->loops.items[i].cw, scenario->ticks_per_unit);
    }
}

/* Otherwise a workload's fflush(NULL) would write lfsim's buffered results a second time. musl
 * has no function for this system call. */
static void close_inherited_files(void) {
    long socket = runtime.plan.socket;
    syscall(SYS_close_range, STDERR_FILENO + 1L, socket - 1, 0L);
    syscall(SYS_close_range, socket + 1, (long)INT32_MAX, 0L);
}

static void allocate_state(const struct scenario *scenario) {
    runtime.thread_count = scenario->threads;
    runtime.threads = NEW(struct code_thread, scenario->threads);
    runtime.running = true;
    runtime.library_stream = stream_of(scenario->seed, STREAM_CASES, 0);
    runtime.groups = NEW(struct group, scenario_group_count(scenario));
    for (int i = 0; i < scenario_group_count(scenario); i++)
        runtime.groups[i] = scenario_group(scenario, i);
    for (int id = 0; id < scenario->threads; id++) {
        runtime.threads[id].id = id;
        runtime.threads[id].group = &runtime.groups[scenario_group_of(scenario, id)];
        runtime.threads[id].status = THREAD_DONE;
    }
    set_costs(scenario);
    line_table_reset();
    heap_start();
    thread_data_start();
}

/* The threads' own setups run together, since they may wait for each other. The memory and the
 * clocks then start afresh. */
static void start_threads(const struct scenario *scenario) {
    scheduler_start(thread_main);
    run_stage(1, false);
    run_stage(scenario->threads, true);
    line_table_reset();
    site_table_clear_counts();
    runtime.plan.channel->state = (struct state){0};
    runtime.counting = true;
    for (int id = 0; id < scenario->threads; id++) {
        struct code_thread *thread = &runtime.threads[id];
        thread->parallel_stream = stream_of(scenario->seed, STREAM_PARALLEL, id);
        thread->retry_stream = stream_of(scenario->seed, STREAM_RETRY, id);
        thread->buffer.empty_at = 0;
        thread->gave_up = thread->is_in_loop = false;
        spin_reset(thread);
        schedule_thread(thread, scenario->start.times.items[id]);
    }
}

static void set_up(const struct scenario *scenario) {
    site_table_start();
    allocate_state(scenario);
    if (!loader_load())
        return;
    close_inherited_files();
    start_threads(scenario);
}

/* Only the loaded library stays, whose setup rewrites all of its variables. */
static void restart(const struct scenario *scenario) {
    scheduler_stop();
    heap_stop();
    site_table_empty();
    free(runtime.threads);
    free(runtime.groups);
    free(runtime.thread_data);
    free(runtime.samples);
    runtime = (struct runtime){.library = runtime.library,
                               .error_number = runtime.error_number,
                               .plan = runtime.plan,
                               .steps = runtime.steps,
                               .watchdog = runtime.watchdog,
                               .lines = runtime.lines,
                               .sites = runtime.sites};
    runtime.plan.scenario = scenario;
    runtime.plan.channel->used_costs = 0;
    runtime.plan.channel->backs_off = false;
    allocate_state(scenario);
    start_threads(scenario);
}

/* The counts are those of the run, so they are saved from what the last operations add. */
static void finish(void) {
    struct channel *channel = runtime.plan.channel;
    struct state state = channel->state;
    size_t bytes = (size_t)channel->site_count * sizeof *channel->sites;
    int site_count = channel->site_count;
    void *sites = memcpy(allocate(1, bytes), channel->sites, bytes);
    line_table_report();
    operations_count_unfinished();
    runtime.running = runtime.counting = false;
    note_progress();
    spin_wake_all(state.now);
    run_until(FOREVER - 1);
    clock_keep(latest_time());
    if (!has_fault())
        run_stage(1, false);
    memcpy(channel->sites, sites, bytes);
    channel->site_count = site_count;
    channel->state = state;
    free(sites);
}

static void serve_request(struct channel *channel) {
    if (channel->request == REQUEST_RUN) {
        run_until(channel->limit.time);
        channel->state.now = runtime.pause;
    } else if (channel->request == REQUEST_CLEAR) {
        line_table_clear_counts();
        site_table_clear_counts();
    } else if (channel->request == REQUEST_RESTART) {
        restart(channel->next_scenario);
    } else {
        finish();
    }
}

void runtime_serve(struct child_plan plan) {
    runtime.plan = plan;
    runtime.error_number = &errno;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    /* What the workload prints must not mix with a result, nor what lfsim had yet to print. */
    __fpurge(stdout);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    faults_catch();
    watchdog_set(true);
    set_up(plan.scenario);
    for (;; server_pass_turn()) {
        plan.channel->is_done = false;
        if (!has_fault())
            serve_request(plan.channel);
        plan.channel->is_done = true;
    }
}
