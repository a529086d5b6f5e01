/* One thread's use of one tracked line, in its turn. */
#pragma once

#include "spinning.h"
#include "time_account.h"

#include <sys/mman.h>

struct line_use {
    struct tracked_line *line; /* NULL if the thread may use it freely, or will fault on it */
    int user;
    uint64_t bytes; /* a bit for each */
};

/* Tracks the line if it is not yet, and wakes the threads that have been spinning on it unseen. */
struct tracked_line *line_begin_tracking(struct process *process, const struct guest_thread *thread,
                                         uintptr_t address);

/* The bytes lie in one line. */
ALWAYS_INLINE struct line_use use_line(struct process *process, const struct guest_thread *thread,
                                       uintptr_t address, size_t size, bool writes) {
    int owner = *owner_of(process, address);
    if (owner == OWNER_NONE)
        line_claim(process, thread->cpu, address);
    if (owner != OWNER_TRACKED && line_is_permitted(process, thread->cpu, address, writes))
        return (struct line_use){0};
    struct tracked_line *line = owner == OWNER_TRACKED ? line_find(process, address) : NULL;
    if (!line || line->mapping_version != process->core->lines->mapping_version)
        line = line_begin_tracking(process, thread, address);
    if (!(line->protection & (writes ? PROT_WRITE : PROT_READ | PROT_WRITE | PROT_EXEC)))
        return (struct line_use){0};
    if (__builtin_expect(line->partition != 0, false))
        line = line_part(process, line, address);
    int user = line_find_user(line, thread->cpu);
    if (user == UNSET)
        user = line_add_user(process, line, thread->cpu);
    uint64_t bytes = ~UINT64_C(0) >> (LINE_BYTES - size) << address % LINE_BYTES,
             fresh = bytes & ~line->users[user].touched;
    line->shared |= fresh & line->touched;
    line->touched |= fresh;
    line->users[user].touched |= fresh;
    line->written |= writes ? bytes : 0;
    line->is_used = true;
    return (struct line_use){line, user, bytes};
}

/* MISSES if the thread has what it needs. */
ALWAYS_INLINE enum miss miss_of(struct line_use use, ticks_t time, bool writes) {
    const struct copy *copy = &use.line->copies[use.user];
    if (writes ? copy_is_writable(copy, time) : copy_is_readable(copy, time))
        return MISSES;
    return !writes ? MISS_READ : copy_is_readable(copy, time) ? MISS_UPGRADE : MISS_CAS;
}

/* Whether its last recipient got it only to read it. */
ALWAYS_INLINE bool line_is_clean(const struct tracked_line *line) {
    return line->state.leader != UNSET &&
           line->copies[line->state.leader].granted != MESIF_MODIFIED;
}

ALWAYS_INLINE void count_hit(struct process *process, struct line_use use, ticks_t time) {
    if (__builtin_expect(++use.line->hits >= use.line->hits_to_leave, false))
        line_try_to_untrack(process, use.line, use.user, time);
}

/* Queues a miss for the site of the thread's pending access, and returns its arrival. Only `miss`,
 * `head_start` and `shares` of the request are the caller's. */
ALWAYS_INLINE ticks_t request_line(struct process *process, struct guest_thread *thread,
                                   struct line_use use, struct miss_request request) {
    struct core_state *core = process->core;
    struct tracked_line *line = use.line;
    int from = line->state.leader == UNSET ? UNSET : line->users[line->state.leader].cpu;
    request.time = thread->time;
    request.copy = use.user;
    request.thread = thread->cpu;
    request.leader_thread = from;
    int sibling = line->is_costless ? UNSET : protocol_sibling(&core->protocol, thread->cpu);
    request.sibling_copy =
        sibling == UNSET || sibling >= process->cpu_count ? UNSET : line_find_user(line, sibling);
    request.stream = &thread->timing.stream;
    struct delivery delivery =
        protocol_fetch(line->is_costless ? &core->costless_protocol : &core->protocol, &line->state,
                       line->copies, request);
    line->users[use.user].arrival = delivery.arrival;
    line->users[use.user].known = delivery.earliest;
    line->hits = 0;
    core->current_site = thread->timing.access.site;
    core->sites[core->current_site].misses++;
    if (line->parked && line->copies[use.user].granted >= MESIF_EXCLUSIVE)
        spin_wake_line(process, line, delivery.departure);
    if (from != UNSET && from != thread->cpu) {
        line->transfers++;
        line->false_transfers += line->written && !(use.bytes & line->shared & line->written);
        if (process->plan.reports_moves)
            record_move(process,
                        (struct move){from, thread->cpu, delivery.departure, delivery.arrival});
    }
    return delivery.arrival;
}
