/* A shared counter: fetch-and-add made of a CAS. It only grows, so ABA cannot happen. */
#include "words.h"

HOT bool pass(struct pace *pace) {
    struct word_line *counter = ((struct words *)pace->worker->shared)->lines;
    pace_begin(pace, 0);
    uintptr_t seen = atomic_load_explicit(&AFTER_WORK(pace, counter)->value, memory_order_relaxed);
    for (;;) {
        pace_read_done(pace);
        pace_before_cas(pace);
        if (pace_cas(pace, &AFTER_WORK(pace, counter)->value, &seen, seen + 1))
            break;
        pace_failed(pace);
        if (!pace->worker->reuse)
            seen = atomic_load_explicit(&AFTER_WORK(pace, counter)->value, memory_order_relaxed);
    }
    pace_succeeded(pace);
    return true;
}

DEFINE_RUN(run, pass)

const struct structure_code CODE_counter = {words_create, arena_free, .refill = words_refill,
                                            .run = run, .audit = words_audit};
