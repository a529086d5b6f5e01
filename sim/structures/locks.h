/* What the locks have in common: their line, and what a thread does while it holds one. */
#pragma once

#include "harness/arena.h"
#include "hooks.h"
#include "structure.h"

#include <pthread.h>

/* The padding keeps a prefetcher from bringing one of the two lines with the other. */
struct lock {
    alignas(LINE_PAIR) union {
        _Atomic uintptr_t held; /* spin-lock */
        struct {
            _Atomic uintptr_t next_ticket, now_serving;
        };
        _Atomic uintptr_t tail; /* mcs-lock */
        pthread_mutex_t mutex;
    };
    uint64_t updates_on_line; /* takes the place of `updates` with shares_line */
    char padding[4096];
    alignas(LINE_PAIR) uint64_t updates; /* not atomic: the lock alone protects it */
};

struct locks {
    alignas(LINE_PAIR) struct lock *lock; /* this sample's; every lock is free between samples */
    int address, addresses;
    struct lock all[];
};

HOT struct lock *lock_of(const struct loop_state *state) {
    return ((struct locks *)state->worker->shared)->lock;
}

/* A structure's options, as constants: each style is compiled apart, so that it tests none. */
struct lock_style {
    bool tight_spin, shares_line;
};

#define DEFINE_LOCK_RUN(name, pass, ...)                                                           \
    HOT bool name##_pass(struct loop_state *state) {                                               \
        return pass(state, (struct lock_style){__VA_ARGS__});                                      \
    }                                                                                              \
    DEFINE_RUN(name, name##_pass)

/* Defines `run` and `run_for`, for a struct structure_code. */
#define DEFINE_LOCK_RUNS(pass)                                                                     \
    DEFINE_LOCK_RUN(run, pass, .tight_spin = false)                                                \
    DEFINE_LOCK_RUN(run_tight, pass, .tight_spin = true)                                           \
    DEFINE_LOCK_RUN(run_shared, pass, .shares_line = true)                                         \
    DEFINE_LOCK_RUN(run_tight_shared, pass, .tight_spin = true, .shares_line = true)               \
    static structure_run *run_for(struct structure options) {                                      \
        if (options.shares_line)                                                                   \
            return options.tight_spin ? run_tight_shared : run_shared;                             \
        return options.tight_spin ? run_tight : run;                                               \
    }

/* One turn of a wait. */
HOT void spin_once(struct loop_state *state, struct lock_style style) {
    if (style.tight_spin)
        hook_tight_spin(state);
    else
        hook_spin(state);
}

/* Spins until the word has the value. What follows waits for the read that found it. */
HOT void wait_for_word(struct loop_state *state, struct lock_style style, _Atomic uintptr_t *word,
                       uintptr_t value) {
    uintptr_t seen;
    while ((seen = atomic_load_explicit(word, memory_order_acquire)) != value)
        spin_once(state, style);
    wait_for_value(state, seen);
}

/* The critical section: cw, and an update of the guarded word. */
HOT void update_under_lock(struct loop_state *state, struct lock_style style, struct lock *lock) {
    hook_critical_work(state);
    wait_for_value(state, style.shares_line ? ++AFTER_WORK(state, lock)->updates_on_line
                                            : ++AFTER_WORK(state, lock)->updates);
}

void *locks_create(struct structure options, struct structure_memory memory);
void locks_refill(void *shared, struct structure options, int address);
/* The updates must equal the passes. Two holders at once would lose one. */
bool locks_check(void *shared, struct sample_totals totals);
