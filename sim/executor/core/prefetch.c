#include "prefetch.h"
#include "line_use.h"

/* The second step of a walk fetches one line, and each later step two. That distance gave a ring's
 * measured speed between two chiplets of an EPYC; 1 gave two thirds of it, and 4 over 1.5 times. */
void prefetch_after(struct process *process, struct guest_thread *thread, struct line_walk *walk) {
    enum { MOST_LINES_AHEAD = 2 };
    walk->line++;
    uintptr_t address = thread->timing.access.read;
    for (int ahead = 0; ahead < walk->lines_ahead; ahead++) {
        address += LINE_BYTES;
        if (*owner_of(process, address) == OWNER_NONE)
            break;
        struct line_use use = use_line(process, thread, address, 1, false);
        if (use.line && miss_of(use, thread->time, false) != MISSES)
            request_line(
                process, thread, use,
                (struct miss_request){.miss = MISS_READ, .shares = line_is_clean(use.line)});
    }
    walk->lines_ahead += walk->lines_ahead < MOST_LINES_AHEAD;
}
