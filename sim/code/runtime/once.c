/* pthread_once, call_once, and the guards of C++'s local statics. */
#include "lock_words.h"
#include "redirection.h"

#include <limits.h>

/* A word for something that runs once. Compiled code reads the first byte of a C++ guard itself. */
enum { ONCE_DONE = 1, ONCE_RUNNING = 1 << 8 };

/* Returns whether the caller is the one to run it. */
static bool begin_once(uint32_t *word, const uintptr_t *frame) {
    while (load(word, frame) != ONCE_DONE) {
        if (compare_and_swap(word, 0, ONCE_RUNNING, frame))
            return true;
        futex_wait(word, ONCE_RUNNING, FOREVER, frame);
    }
    return false;
}

static void end_once(uint32_t *word, uint32_t value, const uintptr_t *frame) {
    exchange(word, value, frame);
    futex_wake(word, INT_MAX, frame);
}

struct once_call {
    uint32_t *word, result;
    const uintptr_t *frame;
};

static void end_call(const struct once_call *call) {
    end_once(call->word, call->result, call->frame);
}

/* If the function throws, the next caller runs it again. */
UNCHECKED static int run_once(uint32_t *word, void (*function)(void)) {
    if (begin_once(word, HOOK_FRAME)) {
        __attribute__((cleanup(end_call))) struct once_call call = {word, 0, HOOK_FRAME};
        function();
        call.result = ONCE_DONE;
    }
    return 0;
}

static int guard_acquire(uint32_t *word) {
    return begin_once(word, HOOK_FRAME);
}

static void guard_release(uint32_t *word) {
    end_once(word, ONCE_DONE, HOOK_FRAME);
}

static void guard_abort(uint32_t *word) {
    end_once(word, 0, HOOK_FRAME);
}

const struct redirection ONCE_REDIRECTIONS[] = {
    REDIRECT("pthread_once", run_once),
    REDIRECT("call_once", run_once),
    REDIRECT("__wrap___cxa_guard_acquire", guard_acquire),
    REDIRECT("__wrap___cxa_guard_release", guard_release),
    REDIRECT("__wrap___cxa_guard_abort", guard_abort),
    {0},
};
