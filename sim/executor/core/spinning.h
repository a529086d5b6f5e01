/* Parks a thread that spins. If it comes back to the same point with the same registers, has
 * changed no memory and still has every line that it read, then it would go round unchanged until
 * it loses one of them. The simulation skips those turns, and charges their time. */
#pragma once

#include "line_table.h"

/* The thread has done something that a spin does not. */
ALWAYS_INLINE void spin_reset(struct process *process, struct guest_thread *thread) {
    struct spin_watch *watch = &thread->timing.spin;
    watch->anchor = NULL;
    watch->passes = watch->next_anchor = 0;
    watch->notes_stores = false;
    watch->line_count = WATCHED_LINES + 1;
    process->core->changes++;
}

/* This turn of the loop is not like the next, which may bring a new state that lasts. */
ALWAYS_INLINE void spin_spoil_turn(struct guest_thread *thread) {
    struct spin_watch *watch = &thread->timing.spin;
    watch->line_count = WATCHED_LINES + 1;
    watch->turns = watch->next_comparison = 0;
    watch->has_state = false;
}

/* A miss makes a turn unlike the next. But a thread that has just been parked knows how long a turn
 * takes, so it need only have read nothing from the line before it missed. */
ALWAYS_INLINE void spin_note_load(struct guest_thread *thread, struct tracked_line *line, int site,
                                  bool misses) {
    struct spin_watch *watch = &thread->timing.spin;
    bool is_known = watch->line_count > WATCHED_LINES;
    for (int i = 0; !is_known && i < watch->line_count; i++)
        is_known = watch->lines[i] == line;
    if (misses && (is_known || !watch->was_parked))
        spin_spoil_turn(thread);
    else if (!is_known && watch->line_count++ < WATCHED_LINES)
        watch->lines[watch->line_count - 1] = line;
    if (!is_known && watch->line_count == 1)
        watch->site = site;
}

/* For a store to the thread's own line, while the watch `notes_stores`. */
void spin_note_store(struct process *process, struct guest_thread *thread, uintptr_t address,
                     size_t size);

/* Call it at each shared load, pause, yield and full log. `address` is the load's. Returns whether
 * the turn that ends here has changed nothing. */
bool spin_repeats(struct process *process, struct guest_thread *thread, uintptr_t address);

/* In the thread's turn, after spin_repeats. Returns false if the next turn may differ after all. */
bool spin_park(struct process *process, struct guest_thread *thread);
/* When a parked thread is due. */
void spin_unpark(struct process *process, struct guest_thread *thread);

/* Each makes parked threads look again at their first turn after `time`. */
void spin_wake(struct process *process, struct guest_thread *thread, ticks_t time);
void spin_wake_line(struct process *process, const struct tracked_line *line, ticks_t time);
/* After a write that none of them may have been watching for. Returns whether any is parked. */
bool spin_wake_all(struct process *process, ticks_t time);
