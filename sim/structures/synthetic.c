/* The paper's abstract algorithm: each loop reads a word, works, and CASes it to one more.
 * A value never repeats, so ABA cannot happen. */
#include "words.h"

HOT void increment(struct loop_state *state, struct word_line *line, int cas) {
    uintptr_t seen = atomic_load_explicit(&AFTER_WORK(state, line)->value, memory_order_acquire);
    for (;;) {
        hook_read_done(state);
        wait_for_value(state, seen);
        hook_critical_work(state);
        for (int i = 1; i < cas; i++) {
            uintptr_t scratch = 0;
            atomic_compare_exchange_strong(&AFTER_WORK(state, line)->scratch, &scratch, 0);
        }
        hook_before_cas(state);
        if (hook_cas(state, &AFTER_WORK(state, line)->value, &seen, seen + 1))
            break;
        hook_failed(state);
        if (!state->worker->reuse)
            seen = atomic_load_explicit(&AFTER_WORK(state, line)->value, memory_order_acquire);
    }
    hook_succeeded(state);
}

HOT bool pass(struct loop_state *state) {
    const struct worker *worker = state->worker;
    struct word_line *lines = ((struct words *)worker->shared)->lines;
    for (int loop = 0; loop < worker->loop_count; loop++) {
        hook_begin(state, loop);
        increment(state, &lines[loop], worker->loops[loop].cas);
    }
    return true;
}

DEFINE_RUN(run, pass)

const struct structure_code CODE_synthetic = {words_create,           arena_free,
                                              .refill = words_refill, .run = run,
                                              .check = words_check,   .takes_cw = true};
