/* A shared counter with the machine's fetch-and-add. Any thread may add at any time. Nothing is
 * compared, so nothing fails and ABA cannot happen. There is no time between a read and a CAS to
 * hold cw, so it comes before the addition. */
#include "words.h"

HOT bool pass(struct loop_state *state) {
    struct word_line *counter = ((struct words *)state->worker->shared)->lines;
    hook_begin(state, 0);
    hook_critical_work(state);
    wait_for_value(state, atomic_fetch_add_explicit(&AFTER_WORK(state, counter)->value, 1,
                                                    memory_order_relaxed));
    hook_succeeded(state);
    return true;
}

DEFINE_RUN(run, pass)

const struct structure_code CODE_fetch_add = {words_create,           arena_free,
                                              .refill = words_refill, .run = run,
                                              .check = words_check,   .takes_cw = true};
