/* The paper's abstract algorithm: each loop reads a word, works, and CASes it to one more.
 * A value never comes back, so ABA cannot happen. */
#include "words.h"

HOT void increment(struct pace *pace, struct word_line *line, int cas) {
    uintptr_t seen = atomic_load_explicit(&AFTER_WORK(pace, line)->value, memory_order_acquire);
    for (;;) {
        pace_read_done(pace);
        pace_follow(pace, seen);
        pace_critical_work(pace);
        for (int i = 1; i < cas; i++) {
            uintptr_t scratch = 0;
            atomic_compare_exchange_strong(&AFTER_WORK(pace, line)->scratch, &scratch, 0);
        }
        pace_before_cas(pace);
        if (pace_cas(pace, &AFTER_WORK(pace, line)->value, &seen, seen + 1))
            break;
        pace_failed(pace);
        if (!pace->worker->reuse)
            seen = atomic_load_explicit(&AFTER_WORK(pace, line)->value, memory_order_acquire);
    }
    pace_succeeded(pace);
}

HOT bool pass(struct pace *pace) {
    const struct worker *worker = pace->worker;
    struct word_line *lines = ((struct words *)worker->shared)->lines;
    for (int loop = 0; loop < worker->loop_count; loop++) {
        pace_begin(pace, loop);
        increment(pace, &lines[loop], worker->loops[loop].cas);
    }
    return true;
}

DEFINE_RUN(run, pass)

const struct structure_code CODE_synthetic = {words_create,           arena_free,
                                              .refill = words_refill, .run = run,
                                              .audit = words_audit,   .takes_cw = true};
