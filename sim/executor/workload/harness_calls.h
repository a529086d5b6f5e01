/* How the harness that runs a workload reaches the simulator: by a system call that Linux does not
 * have, whose first argument is one of these. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { HARNESS_SYSTEM_CALL = 0x1f5100 };

enum harness_call {
    CALL_BEGIN,         /* (flags); returns the number of threads */
    CALL_CANNOT_LOAD,   /* (reason) */
    CALL_BEGIN_THREAD,  /* (thread); returns its group */
    CALL_START,         /* returns when the thread's first operation is due */
    CALL_END_OPERATION, /* returns whether to run another */
    CALL_OPERATIONS,    /* returns how many have succeeded */
    CALL_CHECK_FAILED,  /* (the check's address) */
    CALL_END,
    /* Returns a condition variable that a thread is stuck on as the run ends, or 0 when all have
     * stopped. */
    CALL_CONDITION_TO_SIGNAL,
    /* As in <lfsim/workload.h> and <lfsim/backoff.h>. Doubles go by their bits. */
    CALL_PARALLEL_WORK,
    CALL_CRITICAL_WORK,
    CALL_BACKOFF,
    CALL_PARAMETER,
    CALL_SPIN,
    CALL_GIVE_UP,
    /* For the shipped structures; structure_samples.h describes them. */
    CALL_BACKOFF_WITHOUT_LIMIT,
    CALL_STRUCTURE_START,
    CALL_STRUCTURE_GROUP,
    CALL_STRUCTURE_MEMORY,
    CALL_STRUCTURE_IS_PLAIN,
    CALL_BEGIN_PASS,
    CALL_BEGIN_TIMING,
    CALL_END_PASS,
    CALL_END_REFILL
};

/* The simulator writes these, so that a thread can spin on them. */
struct harness_flags {
    _Alignas(128) volatile bool is_running;
    volatile bool sample_goes_on;
};

enum pass_ending { PASS_DONE, PASS_AGAIN, PASS_REFILL };

static inline intptr_t harness_call(enum harness_call call, intptr_t first, intptr_t second) {
    intptr_t result = HARNESS_SYSTEM_CALL;
    __asm__ volatile("syscall"
                     : "+a"(result)
                     : "D"((intptr_t)call), "S"(first), "d"(second)
                     : "rcx", "r11", "memory");
    return result;
}
