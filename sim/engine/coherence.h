/* The coherent memory's protocol: docs/semantics.md as code.
 *
 * A line serves its misses in the order of their requests. So when one is requested, it is
 * already known when the line will leave its present holders and when it will arrive. */
#pragma once

#include "internals.h"

#include "scenario/machine.h"

ALWAYS_INLINE struct copy *copies_of_line(const struct engine *engine, int line) {
    return engine->state.copies + (size_t)line * (size_t)engine->scenario.threads;
}

ALWAYS_INLINE ticks_t stretched(double ticks, double factor) {
    return (ticks_t)(ticks * factor + 0.5); // NOLINT(bugprone-incorrect-roundings): never negative
}

ALWAYS_INLINE double around_one(double share, uint32_t bits) {
    return 1 + share * (bits * 0x1p-31 - 1);
}

/* Noise, the distance between the two cores and the crowd change each transfer. */
ALWAYS_INLINE struct transfer transfer_varied(const struct engine *engine, struct thread *thread,
                                              int id, const struct line *line,
                                              struct transfer plain) {
    const struct coherence *coherence = &engine->scenario.machine.coherence;
    uint64_t bits = stream_next(&thread->retry_stream);
    double distance = 1, flight = (double)plain.flight;
    if (coherence->pairs.count && line->leader != UNSET && line->leader != id)
        distance = machine_distance(&engine->scenario, line->leader, id);
    double factor = distance * around_one(coherence->noise, (uint32_t)bits);
    if (coherence->crowding > 0 && line->waiting > 1)
        flight +=
            (double)coherence->crowding *
            ((line->waiting < coherence->crowd_limit ? line->waiting : coherence->crowd_limit) - 1);
    return (struct transfer){
        stretched((double)plain.lead, factor), stretched(flight, factor),
        stretched((double)plain.hold,
                  distance * around_one(coherence->hold_noise, (uint32_t)(bits >> 32)))};
}

/* The last sharer links to itself. Going three at a time, over the end if need be, saves a branch
 * that no predictor can learn. */
ALWAYS_INLINE void invalidate(struct copy *copies, int sharer, ticks_t time) {
    for (int last = UNSET; sharer != last;) {
#pragma GCC unroll 3
        for (int i = 0; i < 3; i++) {
            copies[last = sharer].valid_until = time;
            sharer = copies[sharer].next_sharer;
        }
    }
}

/* Queues the thread's miss, and returns when the line arrives. A plain read leaves the holders
 * with shared copies, and gets the one that forwards; any other miss gets the only copy. */
ALWAYS_INLINE ticks_t coherence_fetch(struct engine *engine, struct thread *thread, int id,
                                      int index, enum miss miss) {
    struct line *line = &engine->state.lines[index];
    struct copy *copies = copies_of_line(engine, index);
    int leader = line->leader;
    bool reclaims =
        miss == MISS_CAS && leader != UNSET && copies[leader].granted == MESIF_EXCLUSIVE;
    struct transfer transfer = engine->transfers[reclaims ? MISS_RECLAIM : miss];
    if (engine->misses_vary)
        transfer = transfer_varied(engine, thread, id, line, transfer);
    ticks_t departure = larger(thread->time + transfer.lead, line->free),
            arrival = departure + transfer.flight;
    bool to_own =
        miss != MISS_READ || engine->scenario.machine.coherence.exclusive_read || leader == UNSET;
    if (leader != UNSET) {
        copies[leader].leads_until = departure;
        if (to_own)
            invalidate(copies, leader, departure);
    }
    copies[id] = (struct copy){FOREVER, FOREVER,
                               miss != MISS_READ ? MESIF_MODIFIED
                               : to_own          ? MESIF_EXCLUSIVE
                                                 : MESIF_FORWARD,
                               to_own ? id : leader};
    line->free = arrival + (to_own ? transfer.hold : 0);
    line->leader = id;
    const struct observer *observer = &engine->options.observer;
    if (observer->see_move && leader != UNSET && leader != id)
        observer->see_move(observer->context, &(struct move){leader, id, departure, arrival});
    return arrival;
}

/* A miss on the loop's own line, which is one of the crowd until its arrival is handled. */
ALWAYS_INLINE ticks_t coherence_miss(struct engine *engine, struct thread *thread, int id,
                                     enum miss miss) {
    ticks_t arrival = coherence_fetch(engine, thread, id, thread->line, miss);
    engine->state.lines[thread->line].waiting++;
    return arrival;
}

/* How long until the thread has a copy of the first line. */
ALWAYS_INLINE ticks_t coherence_read_first_line(struct engine *engine, struct thread *thread,
                                                int id) {
    return copy_is_readable(&copies_of_line(engine, 0)[id], thread->time)
               ? 0
               : coherence_fetch(engine, thread, id, 0, MISS_READ) - thread->time;
}
