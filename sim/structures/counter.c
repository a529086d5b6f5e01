/* A shared counter: fetch-and-add made of a CAS. It only grows, so ABA cannot happen. */
#include "words.h"

HOT bool pass(struct loop_state *state) {
    struct word_line *counter = ((struct words *)state->worker->shared)->lines;
    hook_begin(state, 0);
    uintptr_t seen = atomic_load_explicit(&AFTER_WORK(state, counter)->value, memory_order_relaxed);
    for (;;) {
        hook_read_done(state);
        hook_before_cas(state);
        if (hook_cas(state, &AFTER_WORK(state, counter)->value, &seen, seen + 1))
            break;
        if (!hook_retry(state))
            return false;
        if (!state->worker->reuse)
            seen = atomic_load_explicit(&AFTER_WORK(state, counter)->value, memory_order_relaxed);
    }
    hook_succeeded(state);
    return true;
}

DEFINE_RUN(run, pass)

const struct structure_code CODE_counter = {words_create, arena_free, .refill = words_refill,
                                            .run = run, .check = words_check};
