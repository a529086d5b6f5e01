#include "scheduler.h"
#include "kernel.h"
#include "run_queues.h"

#include "executor/core/spinning.h"
#include "executor/core/time_account.h"
#include "executor/core/turns.h"

#include <stdlib.h>
#include <string.h>

struct scheduler {
    struct run_queues queues;
    struct event_tree timers; /* the kernel's, and then one for each thread's slot */
    ticks_t timer_time;
    struct guest_thread *ended[MOST_LIVE_THREADS]; /* by slot, to be used again */
};

enum { POLL_TIMER = KERNEL_TIMERS + MOST_LIVE_THREADS };
_Static_assert(POLL_TIMER < 1 << LEAF_BITS, "each has a leaf");

void scheduler_start(struct process *process) {
    struct scheduler *scheduler = process->scheduler = NEW(struct scheduler, 1);
    scheduler->queues.of_cpu = NEW(struct run_queue, process->cpu_count);
    scheduler->timers = event_tree_new(POLL_TIMER + 1);
}

ticks_t scheduler_now(const struct process *process) {
    return process->current ? process->current->time : process->scheduler->timer_time;
}

ticks_t scheduler_cpu_time(const struct guest_thread *thread) {
    bool has_cpu = thread->state == THREAD_RUNNING || thread->state == THREAD_SPINNING;
    return thread->schedule->cpu_time +
           (has_cpu ? thread->time - thread->schedule->running_since : 0);
}

void scheduler_set_timer(struct process *process, int timer, ticks_t time) {
    struct event_tree *timers = &process->scheduler->timers;
    if (timers->times[timer] == time)
        return;
    event_tree_set(timers, (size_t)timer, time);
    process->core->next_timer = event_tree_first(timers).time;
    turns_set_pause(process->core, process->core->pause);
}

static void set_deadline(struct process *process, const struct guest_thread *thread, ticks_t time) {
    scheduler_set_timer(process, KERNEL_TIMERS + thread->slot, time);
}

static struct guest_thread *new_thread(struct process *process, int slot) {
    struct guest_thread *thread = process->scheduler->ended[slot];
    if (thread) {
        free(thread->schedule);
        free(thread->watched);
    } else if (!(thread = aligned_alloc(alignof(struct guest_thread), sizeof *thread))) {
        abort();
    }
    memset(thread, 0, sizeof *thread);
    thread->slot = slot;
    thread->schedule = NEW(struct thread_schedule, 1);
    thread->timing.absence = (struct time_cause){TIME_KINDS, UNSET, NULL};
    thread->timing.stream = stream_of(process->plan.scenario->seed, STREAM_CASES,
                                      1 + process->plan.channel->threads_started);
    process->slots_used = (int)larger(process->slots_used, slot + 1);
    return process->threads[slot] = thread;
}

struct guest_thread *scheduler_add_thread(struct process *process,
                                          const struct guest_thread *parent) {
    int slot = 0;
    while (slot < MOST_LIVE_THREADS &&
           (process->threads[slot] || (process->current && process->current->slot == slot)))
        slot++;
    if (slot == MOST_LIVE_THREADS)
        return NULL;
    struct guest_thread *thread = new_thread(process, slot);
    if (parent) {
        thread->registers = parent->registers;
        thread->exit = parent->exit;
        thread->affinity = parent->affinity;
        thread->time = parent->time;
        thread->cpu = parent->cpu;
    } else {
        registers_reset_floating_point(&thread->registers);
        for (int cpu = 0; cpu < process->cpu_count; cpu++)
            thread->affinity.words[cpu / 64] |= UINT64_C(1) << cpu % 64;
    }
    run_queues_add(process, &process->scheduler->queues, thread,
                   parent ? process->costs[COST_WAKE] : 0);
    return thread;
}

void scheduler_end_thread(struct process *process, struct guest_thread *thread) {
    ticks_t now = scheduler_now(process);
    if (thread->state == THREAD_SPINNING) {
        cpu_of(process, thread)->due = now;
        spin_unpark(process, thread);
    }
    if (thread != process->current)
        cores_drain_all(process);
    if (thread->state != THREAD_BLOCKED)
        run_queues_remove(process, &process->scheduler->queues, thread, now);
    set_deadline(process, thread, FOREVER);
    thread->state = THREAD_ENDED;
    process->threads[thread->slot] = NULL;
    process->scheduler->ended[thread->slot] = thread;
}

void scheduler_block(struct process *process, struct guest_thread *thread, struct blocking blocking,
                     step_function *then) {
    thread->timing.absence = (struct time_cause){TIME_KINDS, UNSET, NULL};
    thread->timing.absence_address = blocking.address;
    if (!blocking.is_join) {
        thread->timing.absence =
            (struct time_cause){TIME_BLOCKED, site_of_call(process, thread, blocking.kind), NULL};
        process->core->sites[thread->timing.absence.site].count++;
    }
    if (blocking.kind == SITE_SLEEP && process->core->origin != FOREVER &&
        blocking.deadline != FOREVER &&
        process->core->totals == &process->plan.channel->state.totals)
        process->plan.channel->state.longest_wait =
            larger(process->plan.channel->state.longest_wait, blocking.deadline - thread->time);
    run_queues_remove(process, &process->scheduler->queues, thread, thread->time);
    thread->state = THREAD_BLOCKED;
    thread->step = then;
    set_deadline(process, thread,
                 blocking.deadline == FOREVER ? FOREVER : larger(blocking.deadline, thread->time));
}

static void make_runnable(struct process *process, struct guest_thread *thread, ticks_t now,
                          ticks_t delay) {
    set_deadline(process, thread, FOREVER);
    thread_count_absence(process, thread, now);
    run_queues_add(process, &process->scheduler->queues, thread, delay);
}

/* The waker goes on in the kernel after the other thread has been queued, and for much longer if it
 * must rouse an idle CPU. A thread that is still on its way to sleep only turns back. */
void scheduler_wake(struct process *process, struct guest_thread *thread) {
    if (thread->state != THREAD_BLOCKED)
        return;
    struct guest_thread *waker = process->current;
    bool is_counted = thread->timing.absence.kind != TIME_KINDS;
    thread_note_release(process, thread);
    ticks_t now = scheduler_now(process);
    bool is_asleep = now - thread->time >= process->costs[COST_SWITCH];
    make_runnable(process, thread, now, process_cost(process, is_asleep ? COST_WAKE : COST_SWITCH));
    if (waker && waker->state == THREAD_RUNNING && is_counted && is_asleep)
        thread_spend_on(
            process, waker,
            process_cost(process, thread->state == THREAD_RUNNING ? COST_WAKE_CALL : COST_SWITCH),
            (struct time_cause){TIME_BLOCKED, site_of_call(process, waker, SITE_WAIT), NULL});
}

void scheduler_wake_at(struct process *process, struct guest_thread *thread, ticks_t time) {
    if (thread->state == THREAD_BLOCKED)
        set_deadline(process, thread, larger(time, thread->time));
}

void scheduler_pass_time(struct process *process, ticks_t now) {
    process->scheduler->timer_time = larger(process->scheduler->timer_time, now);
}

void scheduler_poll_soon(struct process *process, ticks_t time) {
    scheduler_set_timer(process, POLL_TIMER, time);
}

void scheduler_run_timer(struct process *process) {
    struct scheduler *scheduler = process->scheduler;
    struct leaf_event first = event_tree_first(&scheduler->timers);
    scheduler->timer_time = first.time;
    scheduler_set_timer(process, (int)first.leaf, FOREVER);
    if (first.leaf == POLL_TIMER)
        kernel_poll_outside(process, false);
    else if (first.leaf < KERNEL_TIMERS)
        kernel_timer_expired(process, (int)first.leaf);
    else
        make_runnable(process, process->threads[first.leaf - KERNEL_TIMERS], first.time, 0);
}

void scheduler_interrupt(struct process *process, struct guest_thread *thread) {
    thread->has_signal = true;
    if (thread->state == THREAD_RUNNING || thread->state == THREAD_SPINNING)
        cpu_interrupt(process, cpu_of(process, thread), scheduler_now(process));
}

static void move_off_cpu(struct process *process, struct guest_thread *thread) {
    struct run_queues *queues = &process->scheduler->queues;
    ticks_t now = scheduler_now(process);
    run_queues_remove(process, queues, thread, now);
    if (thread->state == THREAD_READY)
        thread_count_absence(process, thread, now);
    thread->timing.absence = (struct time_cause){TIME_PREEMPTED, UNSET, NULL};
    thread->timing.absence_address = 0;
    thread->state = THREAD_BLOCKED;
    run_queues_add(process, queues, thread, process->costs[COST_WAKE]);
}

void scheduler_tick(struct process *process, struct guest_thread *thread) {
    cpu_of(process, thread)->interrupt_at = FOREVER;
    if (!cpu_set_has(&thread->affinity, thread->cpu))
        move_off_cpu(process, thread);
    else
        run_queues_rotate(process, &process->scheduler->queues, thread,
                          (struct time_cause){TIME_PREEMPTED, UNSET, NULL});
}

void scheduler_yield(struct process *process, struct guest_thread *thread) {
    run_queues_rotate(
        process, &process->scheduler->queues, thread,
        (struct time_cause){TIME_YIELDING, site_of_call(process, thread, SITE_YIELD), NULL});
}

void scheduler_set_affinity(struct process *process, struct guest_thread *thread,
                            const struct cpu_set *affinity) {
    thread->affinity = *affinity;
    if (cpu_set_has(affinity, thread->cpu) || thread->state == THREAD_BLOCKED)
        return;
    if (thread == process->current || thread->state == THREAD_READY)
        move_off_cpu(process, thread);
    else
        cpu_interrupt(process, cpu_of(process, thread), scheduler_now(process));
}
