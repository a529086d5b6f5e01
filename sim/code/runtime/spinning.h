/* Parks a thread that spins, so that its turns need not be simulated.
 *
 * A turn of a loop that wrote nothing, read only lines that the thread still has, and left its
 * registers and stack as they were, will repeat until one of those lines is taken away, or
 * an earlier store of its own commits. The thread
 * then wakes at the start of a turn. A loop that counts its turns is not parked, so a spin with a
 * limit or a timeout keeps its meaning. */
#pragma once

#include "line_table.h"

/* The thread has changed something, or has learnt something that is not in memory. */
ALWAYS_INLINE void spin_reset(struct code_thread *thread) {
    thread->watch.loads = thread->watch.next_anchor = 0;
    thread->watch.call = 0;
}

/* This turn cannot stand for the next ones, as it waited for a line. */
ALWAYS_INLINE void spin_spoil_turn(struct code_thread *thread) {
    thread->watch.line_count = WATCHED_LINES + 1;
}

/* All threads share the counters, so call this as a load begins, before another thread can run. */
ALWAYS_INLINE void spin_keep_registers(struct code_thread *thread, uintptr_t address) {
    if (address == thread->watch.address)
        __builtin_memcpy(thread->watch.registers, runtime.library.counters->registers,
                         sizeof thread->watch.registers);
}

/* Call when it is the turn of a load of the workload's own. May wait. */
void spin_before_load(struct code_thread *thread, uintptr_t address, struct tracked_line *line,
                      struct site_counts *site);

/* Wakes the threads that are parked on a line, which they lose at `time`. */
void spin_wake_line(struct tracked_line *line, ticks_t time);
/* Returns whether there was any. */
bool spin_wake_all(ticks_t time);
