/* pthread's reader-writer locks, and so std::shared_mutex. */
#include "lock_words.h"
#include "redirection.h"

#include <errno.h>
#include <limits.h>
#include <time.h>

/* A reader-writer lock's word counts its readers, who go first as they do by default in glibc. */
enum { WRITER = 1 << 30 };

UNCHECKED static int enter_rwlock(struct waitable *rwlock, uint32_t amount, bool waits,
                                  ticks_t deadline, const uintptr_t *frame) {
    for (;;) {
        update(&rwlock->word, frame);
        if (amount == WRITER ? rwlock->word == 0 : rwlock->word < WRITER) {
            rwlock->word += amount;
            return 0;
        }
        if (!waits)
            return EBUSY;
        if (wait_while(rwlock, rwlock->word, deadline, frame) == ETIMEDOUT)
            return ETIMEDOUT;
    }
}

static int read_lock(struct waitable *rwlock) {
    return enter_rwlock(rwlock, 1, true, FOREVER, HOOK_FRAME);
}

static int try_read_lock(struct waitable *rwlock) {
    return enter_rwlock(rwlock, 1, false, FOREVER, HOOK_FRAME);
}

static int write_lock(struct waitable *rwlock) {
    return enter_rwlock(rwlock, WRITER, true, FOREVER, HOOK_FRAME);
}

static int try_write_lock(struct waitable *rwlock) {
    return enter_rwlock(rwlock, WRITER, false, FOREVER, HOOK_FRAME);
}

UNCHECKED static int leave_rwlock(struct waitable *rwlock) {
    update(&rwlock->word, HOOK_FRAME);
    rwlock->word = rwlock->word == WRITER ? 0 : rwlock->word - 1;
    if (rwlock->word == 0 && rwlock->waiters > 0)
        futex_wake(&rwlock->word, INT_MAX, HOOK_FRAME);
    return 0;
}

static int timed_read_lock(struct waitable *rwlock, const struct timespec *deadline) {
    return enter_rwlock(rwlock, 1, true, time_at(deadline), HOOK_FRAME);
}

static int clock_read_lock(struct waitable *rwlock, clockid_t clock,
                           const struct timespec *deadline) {
    (void)clock;
    return enter_rwlock(rwlock, 1, true, time_at(deadline), HOOK_FRAME);
}

static int timed_write_lock(struct waitable *rwlock, const struct timespec *deadline) {
    return enter_rwlock(rwlock, WRITER, true, time_at(deadline), HOOK_FRAME);
}

static int clock_write_lock(struct waitable *rwlock, clockid_t clock,
                            const struct timespec *deadline) {
    (void)clock;
    return enter_rwlock(rwlock, WRITER, true, time_at(deadline), HOOK_FRAME);
}

const struct redirection RWLOCK_REDIRECTIONS[] = {
    REDIRECT("pthread_rwlock_init", waitable_init),
    REDIRECT("pthread_rwlock_destroy", succeed),
    REDIRECT("pthread_rwlock_rdlock", read_lock),
    REDIRECT("pthread_rwlock_tryrdlock", try_read_lock),
    REDIRECT("pthread_rwlock_wrlock", write_lock),
    REDIRECT("pthread_rwlock_trywrlock", try_write_lock),
    REDIRECT("pthread_rwlock_unlock", leave_rwlock),
    REDIRECT("pthread_rwlock_timedrdlock", timed_read_lock),
    REDIRECT("pthread_rwlock_clockrdlock", clock_read_lock),
    REDIRECT("pthread_rwlock_timedwrlock", timed_write_lock),
    REDIRECT("pthread_rwlock_clockwrlock", clock_write_lock),
    {0},
};
