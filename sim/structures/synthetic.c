/* The paper's abstract algorithm: each loop reads a word, works, and CASes it to one more.
 * A value never repeats, so ABA cannot happen. */
#include "words.h"

/* The two misses overlap, and the work waits for both. `also` may be NULL. */
HOT uintptr_t read_word(struct loop_state *state, struct word_line *line, struct word_line *also) {
    uintptr_t seen = atomic_load_explicit(&AFTER_WORK(state, line)->value, memory_order_acquire);
    if (also)
        seen +=
            zero_after(atomic_load_explicit(&AFTER_WORK(state, also)->value, memory_order_relaxed));
    return seen;
}

HOT bool increment(struct loop_state *state, struct word_line *line, struct word_line *also,
                   int cas) {
    uintptr_t seen = read_word(state, line, also);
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
        if (!hook_retry(state))
            return false;
        if (!state->worker->reuse)
            seen = read_word(state, line, also);
    }
    hook_succeeded(state);
    return true;
}

HOT bool pass(struct loop_state *state) {
    const struct worker *worker = state->worker;
    struct word_line *lines = ((struct words *)worker->shared)->lines;
    for (int loop = 0; loop < worker->loop_count; loop++) {
        const struct worker_loop *it = &worker->loops[loop];
        struct word_line *line = &lines[it->line];
        int also_reads = it->also_reads, cas = it->cas;
        hook_begin(state, loop);
        /* The usual loop gets a copy of its own, with no test for a second line. */
        if (!(also_reads == UNSET ? increment(state, line, NULL, cas)
                                  : increment(state, line, &lines[also_reads], cas)))
            return false;
    }
    return true;
}

DEFINE_RUN(run, pass)

const struct structure_code CODE_synthetic = {words_create,           arena_free,
                                              .refill = words_refill, .run = run,
                                              .check = words_check,   .takes_cw = true};
