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

/* Spins until the word has the value. What follows waits for the read that found it. */
HOT void wait_for_word(struct loop_state *state, _Atomic uintptr_t *word, uintptr_t value) {
    uintptr_t seen;
    while ((seen = atomic_load_explicit(word, memory_order_acquire)) != value)
        hook_spin(state);
    wait_for_value(state, seen);
}

/* The critical section: cw, and an update of one other line. */
HOT void update_under_lock(struct loop_state *state, struct lock *lock) {
    hook_critical_work(state);
    wait_for_value(state, ++AFTER_WORK(state, lock)->updates);
}

void *locks_create(struct structure options, struct structure_memory memory);
void locks_refill(void *shared, struct structure options, int address);
/* The updates must equal the passes. Two holders at once would lose one. */
bool locks_check(void *shared, struct sample_totals totals);
