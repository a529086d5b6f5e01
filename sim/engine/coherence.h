/* The coherent memory's protocol: docs/semantics.md as code.
 *
 * A line serves its misses in the order of their requests. So when one is requested, it is
 * already known when the line will leave its present holders and when it will arrive. */
#pragma once

#include "machinery.h"

#include "scenario/machine.h"

#include <math.h>

ALWAYS_INLINE struct copy *copies_of_line(const struct engine *engine, int loop) {
    return engine->state.copies + (size_t)loop * (size_t)engine->scenario.threads;
}

struct transfer {
    ticks_t travel; /* from the request to the arrival, if nothing is in the way */
    ticks_t flight, hold, crowd;
};

ALWAYS_INLINE ticks_t stretched(double ticks, double factor) {
    return (ticks_t)(ticks * factor + 0.5); // NOLINT(bugprone-incorrect-roundings): never negative
}

ALWAYS_INLINE struct transfer transfer_of(const struct engine *engine, struct thread *thread,
                                          int id, ticks_t travel) {
    const struct coherence *coherence = &engine->scenario.machine.coherence;
    const struct line *line = &engine->state.lines[thread->loop];
    struct transfer transfer = {travel, smaller(coherence->flight, travel), coherence->hold, 0};
    if (!engine->misses_vary)
        return transfer;
    double factor = 1 + coherence->noise * (2 * stream_uniform(&thread->retry_stream) - 1),
           crowd = line->waiting;
    if (coherence->pairs.count && line->leader != UNSET && line->leader != id)
        factor *= machine_distance(&engine->scenario, line->leader, id);
    crowd = crowd < coherence->crowd_limit ? crowd : coherence->crowd_limit;
    return (struct transfer){
        stretched((double)travel, factor), stretched((double)transfer.flight, factor),
        stretched((double)transfer.hold, factor),
        crowd > 1 ? stretched((double)coherence->crowding * (sqrt(crowd) - 1), factor) : 0};
}

/* Queues the thread's miss, and returns when the line arrives. With `to_own`, or where nobody has
 * the line, every other copy becomes invalid; otherwise the leader keeps a shared one. */
ALWAYS_INLINE ticks_t coherence_miss(struct engine *engine, struct thread *thread, int id,
                                     ticks_t travel, bool to_own) {
    struct line *line = &engine->state.lines[thread->loop];
    struct copy *copies = copies_of_line(engine, thread->loop);
    struct transfer transfer = transfer_of(engine, thread, id, travel);
    ticks_t departure = larger(thread->time + transfer.travel - transfer.flight, line->free),
            arrival = departure + transfer.flight + transfer.crowd;
    int leader = line->leader;
    to_own |= leader == UNSET;
    if (leader != UNSET)
        copies[leader].leads_until = departure;
    for (int sharer = leader; to_own && sharer != UNSET; sharer = copies[sharer].next_sharer)
        copies[sharer].valid_until = departure;
    copies[id] = (struct copy){FOREVER, FOREVER, to_own ? MESIF_EXCLUSIVE : MESIF_FORWARD,
                               to_own ? UNSET : leader};
    line->free = arrival + (to_own ? transfer.hold : 0);
    line->leader = id;
    line->waiting++;
    struct observer observer = engine->options.observer;
    if (observer.see_move && leader != UNSET && leader != id)
        observer.see_move(observer.context,
                          &(struct move){thread->loop, leader, id, departure, arrival});
    return arrival;
}
