/* Who has each cache line.
 *
 * Most lines are used by one CPU, or only read. Translated code sees that in the table of owners,
 * and does not call out. A line that changes hands is tracked: it gets the protocol's state, and
 * every access to it is a step. It goes back after a long enough run of hits. */
#pragma once

#include "tracked_line.h"

#include "executor/x86_64/area.h"

/* An entry of the table of owners. CPU i is OWNER_CPU + i. */
enum { OWNER_NONE, OWNER_READERS, OWNER_TRACKED, OWNER_CPU };
_Static_assert(OWNER_CPU + MAX_CODE_THREADS <= OWNER_CODES, "each has its permissions");

/* Lines that are 128 GiB apart share an entry, which at worst makes one of them tracked. */
#define OWNER_ENTRIES (UINT64_C(1) << 31)

ALWAYS_INLINE uint16_t *owner_of(const struct process *process, uintptr_t address) {
    return &process->core->owners[(address >> LINE_BITS) % OWNER_ENTRIES];
}

ALWAYS_INLINE void lines_permit(size_t cpu, bool permits) {
    area()->denies_update[OWNER_CPU + cpu] = area()->denies_read[OWNER_CPU + cpu] =
        area()->denies_write[OWNER_CPU + cpu] = !permits;
}

struct line_table {
    struct address_map by_number;
    int64_t mapping_version;
    int64_t claimed; /* lines that have been used for the first time */
    size_t kept;     /* by the last trim */
    struct line_report *report;
};

void lines_start(struct process *process);
/* While this is on, every line is permitted to all, and none is recorded. */
void lines_set_unsimulated(struct process *process, bool is_unsimulated);

/* A part of a padded line has its offset in the top bits. */
ALWAYS_INLINE struct tracked_line *line_find(const struct process *process, uintptr_t address) {
    return address_map_get(&process->core->lines->by_number, address >> LINE_BITS);
}

ALWAYS_INLINE bool line_is_permitted(const struct process *process, int cpu, uintptr_t address,
                                     bool writes) {
    int owner = *owner_of(process, address);
    return owner == OWNER_CPU + cpu || (owner == OWNER_READERS && !writes);
}

/* Gives a line that nobody has to the CPU. Returns whether it had to come from memory, which a line
 * beside one that has been used does not, thanks to the prefetchers. */
bool line_claim(struct process *process, int cpu, uintptr_t address);

/* What tracking a line takes from a thread that may be parked on it. */
enum line_loss { LOSS_NONE = -1, LOSS_TO_ALL = -2 };

/* Starts to track a line that the current thread may not use freely, or checks its mapping anew.
 * `loser` becomes the CPU that had it, or an enum line_loss. */
struct tracked_line *line_track(struct process *process, uintptr_t address, int *loser);
/* The part of a padded line that has the address. */
struct tracked_line *line_part(struct process *process, const struct tracked_line *line,
                               uintptr_t address);

int line_add_user(const struct process *process, struct tracked_line *line, int cpu);

/* UNSET if the CPU has never used it. */
ALWAYS_INLINE int line_find_user(const struct tracked_line *line, int cpu) {
    if (line->user_of_cpu)
        return line->user_of_cpu[cpu] - 1;
    for (int i = 0; i < line->user_count; i++)
        if (line->users[i].cpu == cpu)
            return i;
    return UNSET;
}

/* Call it when a user's hit brings `hits` to `hits_to_leave`. */
void line_try_to_untrack(struct process *process, struct tracked_line *line, int user, ticks_t now);

/* Tracked lines must look at their protection again. */
static inline void lines_note_new_mapping(struct process *process) {
    process->core->lines->mapping_version++;
}

/* The lines in the range leave every cache. */
void lines_forget(struct process *process, uintptr_t start, uintptr_t end);
/* Keeps the table within bounds, by dropping the lines that have not been used since the last time.
 * Returns whether it did, which leaves pointers to lines that are not waited for dangling. */
bool lines_trim(struct process *process, ticks_t now);
void lines_clear_counts(struct process *process);
/* Fills channel.lines. */
void lines_report(struct process *process);
