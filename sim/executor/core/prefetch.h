/* A load that walks through consecutive lines has the next ones fetched ahead of it. Without this,
 * the two ends of a ring stay on one line and take turns, where real ones draw apart. */
#pragma once

#include "core.h"

void prefetch_after(struct process *process, struct guest_thread *thread, struct line_walk *walk);

/* For the thread's pending load of a shared line. */
ALWAYS_INLINE void prefetch_follow(struct process *process, struct guest_thread *thread) {
    uintptr_t line = thread->timing.access.read >> LINE_BITS;
    struct line_walk *walk =
        &thread->timing.walks[((uintptr_t)thread->exit * STREAM_STEP >> 32) % LINE_WALKS];
    if (walk->exit == thread->exit && walk->line + 1 == line)
        prefetch_after(process, thread, walk);
    else if (walk->exit != thread->exit || walk->line != line)
        *walk = (struct line_walk){thread->exit, line, 0};
}
