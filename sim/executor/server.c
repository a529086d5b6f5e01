/* The executor's process: sets it up, and answers lfsim's requests. */
#include "dispatch.h"
#include "records.h"
#include "watches.h"

#include "executor/core/time_account.h"
#include "executor/core/turns.h"
#include "executor/kernel/kernel.h"
#include "executor/kernel/scheduler.h"
#include "executor/workload/workload_run.h"
#include "executor/x86_64/code_cache.h"
#include "executor/x86_64/host_faults.h"
#include "scenario/code.h"

#include <dirent.h>
#include <fcntl.h>
#include <malloc.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

bool executor_is_available(struct error *error) {
    return (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
            __builtin_cpu_supports("fma")) ||
           BAD_INPUT(error,
                     "simulating code needs a host with AVX2 and BMI2 (x86-64-v3), whatever "
                     "machine is simulated; in a virtual machine, pass the host's CPU through");
}

/* A bit for each cost that can have made no difference of 1%. */
static unsigned minor_costs(const struct run_counts *counts) {
    const double *times = counts->times;
    double least = 0;
    for (int kind = 0; kind < TIME_KINDS; kind++)
        least += times[kind] / 100;
    bool blocks = times[TIME_BLOCKED] + times[TIME_YIELDING] > least;
    return (blocks ? 0
                   : 1U << COST_YIELD | 1U << COST_SLEEP | 1U << COST_WAKE | 1U << COST_WAKE_CALL) |
           (times[TIME_PREEMPTED] > least ? 0
                                          : 1U << COST_SLICE | 1U << COST_SWITCH | 1U << COST_MOVE);
}

static void note_time(struct process *process, ticks_t now) {
    const struct core_state *core = process->core;
    struct channel *channel = process->plan.channel;
    if (counts_are_frozen(process))
        return;
    channel->used_costs = process->used_costs & ~minor_costs(core->counts);
    channel->site_count = core->site_count;
    channel->state.now =
        larger(channel->state.now, core->origin == FOREVER ? 0 : now - core->origin);
}

static void clear_counts(struct process *process) {
    struct core_state *core = process->core;
    *core->counts = (struct run_counts){0};
    core->cleared_at =
        core->origin == FOREVER ? 0 : core->origin + process->plan.channel->state.now;
    sites_clear_counts(process);
    lines_clear_counts(process);
}

static void freeze_counts(struct process *process) {
    const struct core_state *core = process->core;
    if (counts_are_frozen(process))
        return;
    ticks_t now = core->origin == FOREVER ? 0 : core->origin + process->plan.channel->state.now;
    for (int i = 0; i < process->slots_used; i++) {
        struct guest_thread *thread = process->threads[i];
        if (!thread || thread->state == THREAD_RUNNING)
            continue;
        ticks_t since = thread->time;
        thread_count_absence(process, thread, now);
        thread->time = since;
    }
    lines_report(process);
    sites_freeze(process);
}

static void answer(struct process *process) {
    struct channel *channel = process->plan.channel;
    channel->is_done = true;
    pass_turn(channel);
    channel->is_done = false;
}

/* A jump to where there is no code is blamed on the jump. */
static uintptr_t blamed_address(const struct process *process, const struct guest_thread *thread) {
    uintptr_t address = thread_address(thread);
    const struct mapping *mapping = address_space_find(process, address);
    bool is_code = mapping && mapping->protection & PROT_EXEC;
    return is_code || !thread->timing.block ? address : thread->timing.block->end - 1;
}

static struct thread_place place_of(struct process *process, struct guest_thread *thread) {
    return (struct thread_place){process->workload ? workload_thread_number(thread)
                                                   : thread->number,
                                 thread->state,
                                 {blamed_address(process, thread), call_of(process, thread)}};
}

void process_end(struct process *process, struct guest_thread *thread, enum ending kind, int code,
                 const char *format, ...) {
    struct channel *channel = process->plan.channel;
    struct process_end *end = &channel->end;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(end->error.message, sizeof end->error.message, format, arguments);
    va_end(arguments);
    end->kind = kind;
    end->code = code;
    end->error.kind = kind == ENDING_EXIT ? ERROR_NONE
                      : kind == ENDING_REFUSAL || (kind == ENDING_WORKLOAD && code != 0)
                          ? ERROR_INPUT
                          : ERROR_RUNTIME;
    if (kind == ENDING_EXIT && process->workload && !workload_is_complete(process))
        error_set(&end->error, ERROR_RUNTIME,
                  "it ended the process with status %d; return from the operation instead", code);
    end->culprit = thread ? place_of(process, thread) : (struct thread_place){.number = UNSET};
    for (int i = 0; i < process->slots_used; i++)
        if (process->threads[i] && !(process->workload && workload_is_outside(process->threads[i])))
            end->threads[end->thread_count++] = place_of(process, process->threads[i]);
    if (process->scheduler) {
        note_time(process, scheduler_now(process));
        freeze_counts(process);
    }
    for (;;)
        answer(process);
}

/* A program gets the descriptors that it would get from execve. A workload gets only its own two,
 * and what it prints must not mix with a result. */
static void arrange_descriptors(struct executor_plan plan) {
    enum { SPARE = 10 };
    if (!plan.path) {
        int harness = fcntl(plan.harness, F_DUPFD_CLOEXEC, SPARE),
            library = fcntl(plan.library, F_DUPFD_CLOEXEC, SPARE);
        dup2(harness, HARNESS_DESCRIPTOR);
        dup2(library, LIBRARY_DESCRIPTOR);
        dup2(STDERR_FILENO, STDOUT_FILENO);
    }
    DIR *folder = opendir("/proc/self/fd");
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        int descriptor = (int)strtol(entry->d_name, NULL, 10);
        if (descriptor > STDERR_FILENO && descriptor != dirfd(folder) &&
            (plan.path ? fcntl(descriptor, F_GETFD) & FD_CLOEXEC : descriptor > LIBRARY_DESCRIPTOR))
            close(descriptor);
    }
    if (folder)
        closedir(folder);
}

/* lfsim gets the terminal's signals too, and decides what they mean. */
static void detach_from_lfsim(void) {
    static const int IGNORED[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGWINCH};
    sigset_t none;
    sigemptyset(&none);
    for (int i = 0; i < COUNT_OF(IGNORED); i++)
        signal(IGNORED[i], SIG_IGN);
    sigprocmask(SIG_SETMASK, &none, NULL);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
}

/* A short run spends much of its time on page faults, so its heap goes on in huge pages. What lies
 * before them stays allocated, since lfsim's small pages are mapped there. */
static void start_heap(void) {
    enum { HUGE_PAGE = 2 << 20, HEAP_BYTES = 10 * HUGE_PAGE, HUGE_BYTES = 2 * HUGE_PAGE };
    mallopt(M_MMAP_THRESHOLD, HEAP_BYTES + HUGE_PAGE);
    mallopt(M_TRIM_THRESHOLD, 2 * HEAP_BYTES);
    char *heap = reallocate(NULL, HEAP_BYTES, 1);
    size_t kept = HEAP_BYTES - HUGE_BYTES - (uintptr_t)heap % HUGE_PAGE;
    madvise(heap + kept, HUGE_BYTES, MADV_HUGEPAGE);
    // NOLINTBEGIN(clang-analyzer-unix.Malloc)
    __asm__ volatile("" : : "r"(realloc(heap, kept)));
    mallopt(M_MMAP_THRESHOLD, HUGE_PAGE);
    // NOLINTEND(clang-analyzer-unix.Malloc)
}

static struct process *start_process(struct executor_plan plan) {
    const struct scenario *scenario = plan.scenario;
    struct process *process = NEW(struct process, 1);
    process->plan = plan;
    process->cpu_count = scenario_cpus(scenario);
    process->ticks_per_ns = scenario_ticks(scenario, code_units_per_ns(&scenario->machine));
    process->ghz = scenario->machine.ghz > 0
                       ? scenario->machine.ghz
                       : process->ticks_per_ns /
                             scenario_ticks(scenario, code_cost(&scenario->machine, COST_CYCLE));
    for (enum code_cost cost = 0; cost < CODE_COSTS; cost++)
        process->costs[cost] =
            llround(fmin(code_cost(&scenario->machine, cost) * (double)scenario->ticks_per_unit,
                         (double)MAX_DURATION));
    core_start(process);
    lines_start(process);
    watches_start(process);
    code_cache_start(process, process->core->owners);
    host_faults_catch();
    scheduler_start(process);
    if (!plan.path)
        workload_start(process);
    char *harness[] = {"workload", NULL};
    kernel_start(process, plan.path ? plan.path : "/proc/self/fd/3",
                 plan.path ? plan.arguments : harness);
    return process;
}

void executor_serve(struct executor_plan plan) {
    detach_from_lfsim();
    start_heap();
    arrange_descriptors(plan);
    struct process *process = start_process(plan);
    struct core_state *core = process->core;
    for (;; answer(process)) {
        if (plan.channel->request == REQUEST_CLEAR) {
            clear_counts(process);
            continue;
        }
        if (plan.channel->request == REQUEST_FINISH) {
            if (process->workload)
                workload_count_unfinished(process);
            freeze_counts(process);
            if (!process->workload)
                continue;
            workload_stop(process);
        }
        turns_set_pause(core, counts_are_frozen(process) || core->origin == FOREVER
                                  ? FOREVER
                                  : core->origin + plan.channel->limit.time);
        dispatch_until_pause(process);
        note_time(process, core->pause);
    }
}
