/* Runs the coroutines in the order of (time, thread number). Buffered stores that commit at an
 * instant go before its threads. */
#pragma once

#include "early_loads.h"

/* Gives each thread a stack, on which it will start in `start`. None is in the queue. */
void scheduler_start(void (*start)(void));
void scheduler_stop(void);

/* These two are for any thread but the current one, and for any store buffer. */
void schedule_thread(const struct code_thread *thread, ticks_t time);
void schedule_commit(const struct code_thread *thread, ticks_t time);
/* When the thread will run, or FOREVER if it is not in the queue. */
ticks_t scheduled_time(const struct code_thread *thread);

/* Lets the others run until `time`, or until one of them schedules this thread if it is FOREVER. */
void suspend_until(struct code_thread *thread, ticks_t time);

/* Runs every event up to `time`, which pause_at may bring forward. Returns false if none is left.
 */
bool scheduler_run(ticks_t time);
void pause_at(ticks_t time);
/* Leaves the current thread for good. */
void return_to_server(void);

/* Returns when all that is earlier than the thread's time has happened. */
ALWAYS_INLINE void take_turn(struct code_thread *thread) {
    if (thread->time > runtime.turn_end)
        suspend_until(thread, thread->time);
}

/* An atomic access's hit is calibrated with a loop around it, and a core overlaps the two. So this
 * many instructions after each are free, and after each stretch of work too. */
enum { HIDDEN_INSTRUCTIONS = 16 };

/* Adds the time of what the workload has run since its last hook. */
ALWAYS_INLINE void charge_instructions(struct code_thread *thread) {
    struct code_counters *counters = runtime.library.counters;
    thread->hidden_instructions -= counters->instructions;
    counters->instructions = 0;
    if (thread->hidden_instructions < 0) {
        thread->time += (ticks_t)((double)-thread->hidden_instructions * runtime.instruction);
        if (thread->hidden_instructions < -INSTRUCTIONS_IN_WINDOW)
            early_loads_restart(thread);
        thread->hidden_instructions = 0;
    }
    if (counters->pauses) {
        thread->time += counters->pauses * cost_of(COST_PAUSE);
        counters->pauses = 0;
        early_loads_restart(thread);
    }
}

ALWAYS_INLINE void charge_system_call(struct code_thread *thread) {
    thread->time += cost_of(COST_YIELD);
    early_loads_restart(thread);
}

void report_no_progress(void);

/* Every hook starts with this. */
ALWAYS_INLINE struct code_thread *enter_hook(const uintptr_t *frame) {
    struct code_thread *thread = runtime.current;
    thread->frame = frame;
    if (!runtime.simulating)
        return thread;
    if (++runtime.steps > runtime.last_step)
        report_no_progress();
    charge_instructions(thread);
    take_turn(thread);
    return thread;
}
