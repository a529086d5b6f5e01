#include "state.h"

#include "base/numbers.h"

#include <stdlib.h>
#include <string.h>

static int copies_of(const struct scenario *scenario) {
    return scenario->machine.memory == MEMORY_COHERENT ? scenario->threads * scenario->loops.count
                                                       : 0;
}

struct state state_new(const struct scenario *scenario) {
    struct state state = {.threads = NEW(struct thread, scenario->threads),
                          .lines = NEW(struct line, scenario->loops.count),
                          .copies =
                              copies_of(scenario) ? NEW(struct copy, copies_of(scenario)) : NULL};
    for (int i = 0; i < scenario->loops.count; i++)
        state.lines[i].leader = UNSET;
    return state;
}

void state_copy(const struct scenario *scenario, struct state *to, const struct state *from) {
    to->now = from->now;
    to->totals = from->totals;
    to->last_winner = from->last_winner;
    memcpy(to->threads, from->threads, (size_t)scenario->threads * sizeof *to->threads);
    memcpy(to->lines, from->lines, (size_t)scenario->loops.count * sizeof *to->lines);
    if (to->copies)
        memcpy(to->copies, from->copies, (size_t)copies_of(scenario) * sizeof *to->copies);
}

void state_free(struct state *state) {
    free(state->threads);
    free(state->lines);
    free(state->copies);
}

/* Versions only grow, so all that matters of a thread's is whether it is the latest. */
static bool is_current(const struct scenario *scenario, const struct state *state,
                       const struct thread *thread) {
    bool matters = thread->event == EVENT_CAS || thread->event == EVENT_CAS_SERVED ||
                   (thread->event == EVENT_END && !thread->succeeded) ||
                   (scenario->retry == RETRY_REUSE && thread->failures > 0 && !thread->succeeded);
    return matters && thread->seen == state->lines[thread->line].version;
}

/* A starving thread's count of failures grows for ever, and matters only through these two. */
static bool same_failures(const struct scenario *scenario, int64_t a, int64_t b) {
    return (a > 0) == (b > 0) &&
           backoff_delay(&scenario->backoff, a + 1) == backoff_delay(&scenario->backoff, b + 1);
}

static ticks_t first_line_wait_left(const struct thread *thread) {
    return thread->event == EVENT_READ_SERVED
               ? larger(thread->span_start + thread->read_wait - thread->time, 0)
               : 0;
}

static bool thread_recurs(const struct scenario *scenario, const struct state *a,
                          const struct state *b, int id) {
    const struct thread *x = &a->threads[id], *y = &b->threads[id];
    return x->time - a->now == y->time - b->now && x->event == y->event && x->loop == y->loop &&
           x->cas_done == y->cas_done && x->succeeded == y->succeeded &&
           first_line_wait_left(x) == first_line_wait_left(y) &&
           is_current(scenario, a, x) == is_current(scenario, b, y) &&
           same_failures(scenario, x->failures, y->failures);
}

static ticks_t time_left(ticks_t until, const struct state *state) {
    return until == FOREVER ? FOREVER : larger(until - state->now, 0);
}

/* The list of sharers is in no telling order. */
static bool copy_recurs(const struct state *a, const struct state *b, int index) {
    const struct copy *x = &a->copies[index], *y = &b->copies[index];
    return time_left(x->leads_until, a) == time_left(y->leads_until, b) &&
           time_left(x->valid_until, a) == time_left(y->valid_until, b) &&
           copy_state(x, a->now) == copy_state(y, b->now);
}

bool state_recurs(const struct scenario *scenario, const struct state *a, const struct state *b,
                  int *hint) {
    for (int i = 0; i < scenario->threads; i++) {
        int id = (*hint + i) % scenario->threads;
        if (!thread_recurs(scenario, a, b, id)) {
            *hint = id;
            return false;
        }
    }
    for (int i = 0; i < scenario->loops.count; i++)
        if (time_left(a->lines[i].free, a) != time_left(b->lines[i].free, b))
            return false;
    for (int i = 0; i < copies_of(scenario); i++)
        if (!copy_recurs(a, b, i))
            return false;
    return true;
}
