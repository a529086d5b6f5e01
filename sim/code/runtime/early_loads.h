/* An out-of-order core asks for a load's line as soon as it knows the address, which may be while
 * an earlier access still waits. The runtime sees accesses one at a time, so it works out
 * afterwards how much earlier the request would have left, and the miss is shorter by that head
 * start.
 *
 * Nothing starts before the latest stretch of work, failed CAS, spin or system call, since the core
 * cannot see past those. */
#pragma once

#include "line_table.h"

/* About how far a core looks ahead. */
enum { INSTRUCTIONS_IN_WINDOW = 256, ACCESSES_IN_WINDOW = 64 };

/* Later loads cannot start before now. */
ALWAYS_INLINE void early_loads_restart(struct code_thread *thread) {
    thread->early.start = thread->time;
    thread->early.count = thread->early.accesses = 0;
}

/* Call for each access, after its wait. */
ALWAYS_INLINE void early_loads_count(struct code_thread *thread) {
    if (++thread->early.accesses > ACCESSES_IN_WINDOW)
        early_loads_restart(thread);
}

/* How long ago the load's address was known. */
ticks_t early_loads_head_start(const struct code_thread *thread, const struct site_counts *site,
                               uintptr_t address);
/* The thread has loaded a word that may be a pointer, and had its value at `ready`. */
void early_loads_remember(struct code_thread *thread, uintptr_t address, ticks_t ready);
