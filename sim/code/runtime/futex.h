/* Linux's futex and clocks, in virtual time. */
#pragma once

#include "runtime.h"

#include <time.h>

/* Every clock reads the thread's own time. */
struct timespec virtual_clock(const struct code_thread *thread);
/* Call before the threads' times start again at 0, so that the clocks go on from `time`. */
void clock_keep(ticks_t time);
/* The virtual time at which a clock shows that, and the time so long from now. FOREVER for NULL. */
ticks_t time_at(const struct timespec *instant);
ticks_t time_after(const struct timespec *length);

/* Returns 0 when woken, EAGAIN if the word is not `expected`, or ETIMEDOUT at the deadline. */
int futex_wait(uint32_t *word, uint32_t expected, ticks_t deadline, const uintptr_t *frame);
/* Wakes up to `most` threads in the order in which they began to wait, and returns how many. */
int futex_wake(uint32_t *word, int most, const uintptr_t *frame);
/* Wakes every waiting thread for no reason, as a futex may. Returns whether there was any. */
bool futex_wake_all(ticks_t time);
