/* The simulated atomics and waits that the system's locks are made of. */
#pragma once

#include "accesses.h"
#include "futex.h"

#include <errno.h>

static inline void update(const uint32_t *word, const uintptr_t *frame) {
    access_update((struct access){(uintptr_t)word, sizeof *word, SITE_LOCK, true, frame});
}

UNCHECKED static inline uint32_t load(const uint32_t *word, const uintptr_t *frame) {
    access_load((struct access){(uintptr_t)word, sizeof *word, SITE_LOCK, true, frame});
    return *word;
}

UNCHECKED static inline uint32_t exchange(uint32_t *word, uint32_t value, const uintptr_t *frame) {
    update(word, frame);
    uint32_t old = *word;
    *word = value;
    return old;
}

UNCHECKED static inline bool compare_and_swap(uint32_t *word, uint32_t expected, uint32_t desired,
                                              const uintptr_t *frame) {
    update(word, frame);
    bool equal = *word == expected;
    *word = equal ? desired : *word;
    return equal;
}

/* A condition variable, a semaphore or a reader-writer lock: a word to wait on, and who waits. */
struct waitable {
    uint32_t word, waiters;
};

static inline int waitable_init(struct waitable *waitable) {
    *waitable = (struct waitable){0};
    return 0;
}

UNCHECKED static inline int wait_while(struct waitable *waitable, uint32_t seen, ticks_t deadline,
                                       const uintptr_t *frame) {
    waitable->waiters++;
    int result = futex_wait(&waitable->word, seen, deadline, frame);
    waitable->waiters--;
    return result == ETIMEDOUT ? ETIMEDOUT : 0;
}

UNCHECKED static inline int add_and_wake(struct waitable *waitable, uint32_t amount, int most,
                                         const uintptr_t *frame) {
    update(&waitable->word, frame);
    waitable->word += amount;
    if (waitable->waiters > 0 && most > 0)
        futex_wake(&waitable->word, most, frame);
    return 0;
}

static inline int succeed(void) {
    return 0;
}
