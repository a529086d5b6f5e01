#include "state.h"

#include "base/numbers.h"

#include <stdlib.h>
#include <string.h>

struct state state_new(const struct scenario *scenario) {
    return (struct state){.threads = NEW(struct thread, scenario->threads),
                          .lines = NEW(struct line, scenario->loops.count)};
}

void state_copy(const struct scenario *scenario, struct state *to, const struct state *from) {
    to->now = from->now;
    to->totals = from->totals;
    to->last_winner = from->last_winner;
    memcpy(to->threads, from->threads, (size_t)scenario->threads * sizeof *to->threads);
    memcpy(to->lines, from->lines, (size_t)scenario->loops.count * sizeof *to->lines);
}

void state_free(struct state *state) {
    free(state->threads);
    free(state->lines);
}

/* Versions only grow, so all that matters of a thread's is whether it is the latest. */
static bool is_current(const struct scenario *scenario, const struct state *state,
                       const struct thread *thread) {
    bool matters = thread->event == EVENT_CAS ||
                   (thread->event == EVENT_END && !thread->succeeded) ||
                   (scenario->retry == RETRY_REUSE && thread->failures > 0 && !thread->succeeded);
    return matters && thread->seen == state->lines[thread->loop].version;
}

/* A starving thread's count of failures grows for ever, and matters only through these two. */
static bool same_failures(const struct scenario *scenario, int64_t a, int64_t b) {
    return (a > 0) == (b > 0) &&
           backoff_delay(&scenario->backoff, a + 1) == backoff_delay(&scenario->backoff, b + 1);
}

static bool thread_recurs(const struct scenario *scenario, const struct state *a,
                          const struct state *b, int id) {
    const struct thread *x = &a->threads[id], *y = &b->threads[id];
    return x->time - a->now == y->time - b->now && x->event == y->event && x->loop == y->loop &&
           x->cas_done == y->cas_done && x->succeeded == y->succeeded &&
           is_current(scenario, a, x) == is_current(scenario, b, y) &&
           same_failures(scenario, x->failures, y->failures);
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
        if (larger(a->lines[i].free - a->now, 0) != larger(b->lines[i].free - b->now, 0))
            return false;
    return true;
}
