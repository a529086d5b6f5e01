#include "dispatch.h"
#include "watches.h"

#include "executor/core/accesses.h"
#include "executor/core/atomics.h"
#include "executor/core/spinning.h"
#include "executor/core/time_account.h"
#include "executor/core/turns.h"
#include "executor/kernel/kernel.h"
#include "executor/kernel/scheduler.h"
#include "executor/workload/workload_run.h"
#include "executor/x86_64/code_cache.h"
#include "executor/x86_64/emulated.h"

#include <linux/futex.h>
#include <sys/mman.h>
#include <sys/syscall.h>

enum { SYSTEM_CALL_BYTES = 2, EFFORT_BETWEEN_CHECKS = 1 << 16, CHECKS_BETWEEN_POLLS = 16 };

uintptr_t thread_address(const struct guest_thread *thread) {
    return thread->exit ? thread->exit->address : thread->destination;
}

void thread_jump(struct process *process, struct guest_thread *thread, uintptr_t address) {
    thread->timing.block = NULL;
    spin_reset(process, thread);
    code_cache_aim(thread, address);
}

static void end_instruction(struct guest_thread *thread) {
    thread->timing.next_operation = thread->exit->operation + 1;
}

static void run_pause(struct process *process, struct guest_thread *thread) {
    int site = site_of(process, thread, SITE_PAUSE);
    process->core->sites[site].count++;
    thread_settle(process, thread);
    thread_spend_on(process, thread, process_cost(process, COST_PAUSE),
                    (struct time_cause){TIME_SPINNING, site, NULL});
    end_instruction(thread);
}

static void run_emulated(struct process *process, struct guest_thread *thread) {
    spin_reset(process, thread);
    thread_settle(process, thread);
    thread_spend(process, thread, process->core->alone.cycle * emulate_instruction(process, thread),
                 TIME_EXECUTING);
    end_instruction(thread);
}

static void run_system_call(struct process *process, struct guest_thread *thread) {
    struct registers *registers = &thread->registers;
    registers->general[RCX] = thread->exit->address + SYSTEM_CALL_BYTES;
    registers->general[R11] = registers_flags(registers);
    process->core->current_site =
        registers->general[RAX] == SYS_futex ? site_of_call(process, thread, SITE_WAIT) : UNSET;
    bool maps_memory =
        registers->general[RAX] == SYS_mmap &&
        (registers->general[R10] & (MAP_ANONYMOUS | MAP_STACK | MAP_FIXED)) == MAP_ANONYMOUS;
    kernel_system_call(process, thread);
    if (maps_memory && (int64_t)registers->general[RAX] > 0)
        watches_see_mapping(process, thread, registers->general[RAX], registers->general[RSI]);
}

/* A yield goes through the scheduler, and a futex call that does not block does not. The shares
 * are our timings of a wake that finds nobody and of a wait that finds the word changed. */
static ticks_t futex_cost(struct process *process, const struct guest_thread *thread) {
    uint64_t command = thread->registers.general[RSI] & (uint32_t)FUTEX_CMD_MASK;
    int percent = command == FUTEX_WAKE || command == FUTEX_WAKE_BITSET ? 35 : 55;
    return process_cost(process, COST_YIELD) * percent / 100;
}

static void begin_system_call(struct process *process, struct guest_thread *thread) {
    enum { CLOCK_READ_CYCLES = 60 };
    uint64_t number = thread->registers.general[RAX];
    end_instruction(thread);
    if (number != SYS_sched_yield)
        spin_reset(process, thread);
    if (process->workload && workload_takes_call(process, thread))
        return;
    thread_drain(process, thread);
    if (number == SYS_sched_yield) {
        int site = thread->timing.spin.yield_site = site_of_call(process, thread, SITE_YIELD);
        process->core->sites[site].count++;
        thread->timing.spin.yields = true;
        thread_spend_on(process, thread, process_cost(process, COST_YIELD),
                        (struct time_cause){TIME_YIELDING, site, NULL});
    } else if (number == SYS_futex) {
        thread_spend_on(
            process, thread, futex_cost(process, thread),
            (struct time_cause){TIME_BLOCKED, site_of_call(process, thread, SITE_WAIT), NULL});
    } else {
        thread_spend(process, thread,
                     kernel_call_is_in_vdso(number) ? CLOCK_READ_CYCLES * process->core->alone.cycle
                                                    : process->costs[COST_YIELD],
                     TIME_EXECUTING);
    }
    thread->step = run_system_call;
}

ALWAYS_INLINE void begin_instruction(struct process *process, struct guest_thread *thread) {
    switch ((enum exit_kind)thread->exit->kind) {
    case EXIT_ACCESS:
        access_begin(process, thread);
        break;
    case EXIT_ATOMIC:
        atomic_begin(process, thread);
        break;
    case EXIT_REPEAT:
        access_begin_repeat(process, thread);
        break;
    case EXIT_GATHER:
        access_begin_gather(process, thread);
        break;
    case EXIT_FENCE:
        fence_begin(process, thread);
        break;
    case EXIT_PAUSE:
        run_pause(process, thread);
        break;
    case EXIT_SYSTEM_CALL:
        begin_system_call(process, thread);
        break;
    case EXIT_EMULATED:
        run_emulated(process, thread);
        break;
    case EXIT_WATCH:
        watches_run(process, thread);
        break;
    case EXIT_UNSUPPORTED:
        refuse_instruction(process, thread);
    default:
        break;
    }
}

static void go_on_at_exit(struct process *process, struct guest_thread *thread);

static void take_interrupt(struct process *process, struct guest_thread *thread) {
    spin_reset(process, thread);
    thread->step = go_on_at_exit;
    if (thread->has_signal && signals_deliver(process, thread, thread->exit->address))
        thread->step = NULL;
    if (thread->state == THREAD_RUNNING)
        scheduler_tick(process, thread);
}

static void go_on_at_exit(struct process *process, struct guest_thread *thread) {
    if (__builtin_expect(thread->timing.pipeline.retire >= cpu_of(process, thread)->interrupt_at,
                         false)) {
        thread_drain(process, thread);
        thread->step = take_interrupt;
        return;
    }
    begin_instruction(process, thread);
}

static void try_to_park(struct process *process, struct guest_thread *thread) {
    if (spin_park(process, thread))
        thread->step = go_on_at_exit;
    else
        go_on_at_exit(process, thread);
}

ALWAYS_INLINE bool ends_idle_turn(struct process *process, struct guest_thread *thread) {
    const struct code_exit *exit = thread->exit;
    if (exit->kind == EXIT_ACCESS)
        return exit->write.size == 0 &&
               spin_repeats(process, thread, operand_address(&thread->registers, &exit->read));
    return (exit->kind == EXIT_PAUSE || exit->kind == EXIT_LOG_FULL ||
            (exit->kind == EXIT_SYSTEM_CALL &&
             thread->registers.general[RAX] == SYS_sched_yield)) &&
           spin_repeats(process, thread, 0);
}

/* Nothing need be done for an access while one thread runs unsimulated. */
static bool skips_exit(const struct guest_thread *thread) {
    enum exit_kind kind = thread->exit->kind;
    area()->remaining = 0;
    return kind >= EXIT_ACCESS && kind <= EXIT_FENCE;
}

static void check_limits(struct process *process, const struct guest_thread *thread) {
    struct core_state *core = process->core;
    struct channel *channel = process->plan.channel;
    core->next_check = core->effort + EFFORT_BETWEEN_CHECKS;
    channel->progress = core->origin == FOREVER ? 0 : thread->time - core->origin;
    if (channel->wants_pause)
        turns_set_pause(core, smaller(core->pause, thread->time));
    if (lines_trim(process, thread->time))
        for (int i = 0; i < process->slots_used; i++)
            if (process->threads[i] && process->threads[i]->state != THREAD_SPINNING)
                spin_spoil_turn(process->threads[i]);
    if (++core->checks % CHECKS_BETWEEN_POLLS == 0)
        scheduler_poll_soon(process, thread->time);
    if (process->workload)
        workload_check_limits(process);
}

ALWAYS_INLINE void run_code(struct process *process, struct guest_thread *thread) {
    struct core_state *core = process->core;
    struct instruction_fault fault;
    if (__builtin_expect(thread->has_signal, false) &&
        (thread->has_destination || thread->exit->kind == EXIT_SYSTEM_CALL)) {
        signals_deliver(process, thread,
                        thread->has_destination ? thread->destination
                                                : thread->exit->address + SYSTEM_CALL_BYTES);
        if (thread->state != THREAD_RUNNING || thread->step)
            return;
    }
    area()->denies_write[OWNER_CPU + thread->cpu] =
        thread->timing.spin.notes_stores && !core->is_unsimulated;
    area()->denies_update[OWNER_CPU + thread->cpu] =
        (thread->timing.spin.notes_stores ||
         !store_buffer_is_empty(&cpu_of(process, thread)->buffer)) &&
        !core->is_unsimulated;
    thread->exit = code_cache_run(process, thread, &fault);
    pipeline_catch_up(process, thread);
    if (__builtin_expect(++core->effort >= core->next_check, false))
        check_limits(process, thread);
    if (__builtin_expect(thread->exit->kind == EXIT_FAULT, false)) {
        store_buffer_commit(&cpu_of(process, thread)->buffer, FOREVER, true);
        signals_fault(process, thread, fault);
    } else if (__builtin_expect(core->is_unsimulated, false) && skips_exit(thread)) {
        return;
    } else if (ends_idle_turn(process, thread)) {
        thread_settle(process, thread);
        thread->step = try_to_park;
    } else if (thread->timing.pipeline.issue > thread->turn_ends) {
        /* It has not needed a turn for a long time, and may be spinning on a line of its own. */
        thread_advance(process, thread, thread->timing.pipeline.issue);
        thread->step = go_on_at_exit;
    } else {
        go_on_at_exit(process, thread);
    }
}

static void run_turn(struct process *process, struct guest_thread *thread) {
    struct cpu *cpu = cpu_of(process, thread);
    if (thread->state == THREAD_SPINNING)
        spin_unpark(process, thread);
    do {
        step_function *step = thread->step;
        if (step) {
            thread->step = NULL;
            thread->turn_ends = thread->time + process->core->longest_lead;
            if (!store_buffer_is_empty(&cpu->buffer))
                store_buffer_commit(&cpu->buffer, thread->time, true);
            step(process, thread);
        } else {
            run_code(process, thread);
        }
    } while (cpu->thread == thread && thread->state == THREAD_RUNNING &&
             (!thread->step || has_turn(process, thread)));
}

static ticks_t latest_time(const struct process *process) {
    ticks_t latest = 0;
    for (int i = 0; i < process->slots_used; i++)
        latest = larger(latest, process->threads[i] ? process->threads[i]->time : 0);
    return latest;
}

_Noreturn static void report_deadlock(struct process *process) {
    struct guest_thread *first = NULL;
    int stuck = 0;
    for (int i = 0; i < process->slots_used; i++) {
        struct guest_thread *thread = process->threads[i];
        if (!thread)
            continue;
        bool is_stuck = thread->timing.absence.kind != TIME_KINDS;
        stuck += is_stuck;
        if (!first || (is_stuck && first->timing.absence.kind == TIME_KINDS))
            first = thread;
    }
    process_end(process, first, ENDING_DEADLOCK, 0,
                "deadlock: it %s here, and no thread is left to release it; %d thread%s stuck%s",
                first && first->state == THREAD_SPINNING ? "spins" : "waits", (int)larger(stuck, 1),
                stuck > 1 ? "s are" : " is", process->workload ? workload_advice(process) : "");
}

/* What the kernel writes wakes no spinning thread, so all of them look once more. */
static void handle_standstill(struct process *process) {
    struct core_state *core = process->core;
    ticks_t now = latest_time(process);
    if (core->changes != core->changes_at_standstill && core->parked > 0) {
        core->changes_at_standstill = core->changes;
        spin_wake_all(process, now);
        return;
    }
    scheduler_pass_time(process, now);
    if (process->workload && workload_release(process, now))
        return;
    if (!kernel_poll_outside(process, true))
        report_deadlock(process);
    if (process->plan.channel->wants_pause)
        turns_set_pause(core, smaller(core->pause, now));
}

void dispatch_until_pause(struct process *process) {
    struct core_state *core = process->core;
    for (;;) {
        struct guest_thread *thread = turns_next(process);
        if (thread) {
            run_turn(process, thread);
        } else if (core->next_timer != FOREVER && core->next_timer <= core->pause) {
            scheduler_run_timer(process);
        } else if (core->next_timer != FOREVER || event_tree_first(&core->turns).time != FOREVER) {
            return;
        } else {
            handle_standstill(process);
            if (process->plan.channel->wants_pause)
                return;
        }
    }
}
