/* The system's locks, made of simulated atomics and the futex as glibc makes them. Each keeps its
 * words at the start of the workload's own object, which is all zeros when it is unlocked. */
#include "lock_words.h"
#include "redirection.h"
#include "scheduler.h"
#include "thread_data.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <string.h>
#include <threads.h>
#include <time.h>

enum { UNLOCKED, LOCKED, CONTENDED };

/* `kind` is where glibc's static initialisers put it. */
struct mutex {
    uint32_t word, depth;
    int owner, unused, kind;
};

static int mutex_init(struct mutex *mutex, const pthread_mutexattr_t *attributes) {
    *mutex = (struct mutex){.kind = PTHREAD_MUTEX_NORMAL};
    return attributes ? pthread_mutexattr_gettype(attributes, &mutex->kind) : 0;
}

UNCHECKED static int lock(struct mutex *mutex, bool waits, ticks_t deadline,
                          const uintptr_t *frame) {
    if (mutex->kind == PTHREAD_MUTEX_RECURSIVE && mutex->owner == thread_data_id()) {
        mutex->depth++;
        return 0;
    }
    if (waits && mutex->kind == PTHREAD_MUTEX_ERRORCHECK && mutex->owner == thread_data_id())
        return EDEADLK;
    if (!compare_and_swap(&mutex->word, UNLOCKED, LOCKED, frame)) {
        if (!waits)
            return EBUSY;
        while (exchange(&mutex->word, CONTENDED, frame) != UNLOCKED)
            if (futex_wait(&mutex->word, CONTENDED, deadline, frame) == ETIMEDOUT)
                return ETIMEDOUT;
    }
    mutex->owner = thread_data_id();
    return 0;
}

UNCHECKED static int unlock(struct mutex *mutex, const uintptr_t *frame) {
    if (mutex->depth > 0) {
        mutex->depth--;
        return 0;
    }
    mutex->owner = 0;
    if (exchange(&mutex->word, UNLOCKED, frame) == CONTENDED)
        futex_wake(&mutex->word, 1, frame);
    return 0;
}

static int mutex_lock(struct mutex *mutex) {
    return lock(mutex, true, FOREVER, HOOK_FRAME);
}

static int mutex_try_lock(struct mutex *mutex) {
    return lock(mutex, false, FOREVER, HOOK_FRAME);
}

static int mutex_timed_lock(struct mutex *mutex, const struct timespec *deadline) {
    return lock(mutex, true, time_at(deadline), HOOK_FRAME);
}

static int mutex_clock_lock(struct mutex *mutex, clockid_t clock, const struct timespec *deadline) {
    (void)clock;
    return lock(mutex, true, time_at(deadline), HOOK_FRAME);
}

static int mutex_unlock(struct mutex *mutex) {
    return unlock(mutex, HOOK_FRAME);
}

static int wait_for_condition(struct waitable *condition, struct mutex *mutex, ticks_t deadline,
                              const uintptr_t *frame) {
    uint32_t seen = load(&condition->word, frame);
    unlock(mutex, frame);
    int result = wait_while(condition, seen, deadline, frame);
    lock(mutex, true, FOREVER, frame);
    return result;
}

static int condition_wait(struct waitable *condition, struct mutex *mutex) {
    return wait_for_condition(condition, mutex, FOREVER, HOOK_FRAME);
}

static int condition_timed_wait(struct waitable *condition, struct mutex *mutex,
                                const struct timespec *deadline) {
    return wait_for_condition(condition, mutex, time_at(deadline), HOOK_FRAME);
}

static int condition_clock_wait(struct waitable *condition, struct mutex *mutex, clockid_t clock,
                                const struct timespec *deadline) {
    (void)clock;
    return wait_for_condition(condition, mutex, time_at(deadline), HOOK_FRAME);
}

static int wake_one(struct waitable *waitable) {
    return add_and_wake(waitable, 1, 1, HOOK_FRAME);
}

static int wake_all(struct waitable *waitable) {
    return add_and_wake(waitable, 1, INT_MAX, HOOK_FRAME);
}

static int semaphore_init(struct waitable *semaphore, int shared, unsigned value) {
    (void)shared;
    *semaphore = (struct waitable){.word = value};
    return 0;
}

static int take_token(struct waitable *semaphore, bool waits, ticks_t deadline,
                      const uintptr_t *frame) {
    for (;;) {
        uint32_t seen = load(&semaphore->word, frame);
        if (seen > 0 && compare_and_swap(&semaphore->word, seen, seen - 1, frame))
            return 0;
        if (seen == 0 && (!waits || wait_while(semaphore, 0, deadline, frame) == ETIMEDOUT)) {
            errno = waits ? ETIMEDOUT : EAGAIN;
            return -1;
        }
    }
}

static int semaphore_wait(struct waitable *semaphore) {
    return take_token(semaphore, true, FOREVER, HOOK_FRAME);
}

static int semaphore_try_wait(struct waitable *semaphore) {
    return take_token(semaphore, false, FOREVER, HOOK_FRAME);
}

static int semaphore_timed_wait(struct waitable *semaphore, const struct timespec *deadline) {
    return take_token(semaphore, true, time_at(deadline), HOOK_FRAME);
}

static int semaphore_clock_wait(struct waitable *semaphore, clockid_t clock,
                                const struct timespec *deadline) {
    (void)clock;
    return take_token(semaphore, true, time_at(deadline), HOOK_FRAME);
}

static int semaphore_value(const struct waitable *semaphore, int *value) {
    *value = (int)load(&semaphore->word, HOOK_FRAME);
    return 0;
}

static int spin_init(uint32_t *word) {
    *word = UNLOCKED;
    return 0;
}

/* It is a load like the workload's own, so that the thread can be parked. No register changes. */
UNCHECKED static bool is_still_locked(const uint32_t *word, const uintptr_t *frame) {
    struct code_counters *counters = runtime.library.counters;
    counters->pauses++;
    memset(counters->registers, 0, sizeof counters->registers);
    access_load((struct access){(uintptr_t)word, sizeof *word, SITE_LOAD, true, frame});
    return *word != UNLOCKED;
}

static int spin_lock(uint32_t *word) {
    while (exchange(word, LOCKED, HOOK_FRAME) != UNLOCKED)
        while (is_still_locked(word, HOOK_FRAME))
            continue;
    return 0;
}

static int spin_try_lock(uint32_t *word) {
    return exchange(word, LOCKED, HOOK_FRAME) == UNLOCKED ? 0 : EBUSY;
}

static int spin_unlock(uint32_t *word) {
    access_store((struct access){(uintptr_t)word, sizeof *word, SITE_LOCK, true, HOOK_FRAME});
    return spin_init(word);
}

struct barrier {
    struct waitable round;
    uint32_t threads, arrived;
};

static int barrier_init(struct barrier *barrier, const void *attributes, unsigned threads) {
    (void)attributes;
    *barrier = (struct barrier){.threads = threads};
    return 0;
}

UNCHECKED static int barrier_wait(struct barrier *barrier) {
    update(&barrier->arrived, HOOK_FRAME);
    uint32_t round = barrier->round.word;
    if (++barrier->arrived == barrier->threads) {
        barrier->arrived = 0;
        add_and_wake(&barrier->round, 1, INT_MAX, HOOK_FRAME);
        return PTHREAD_BARRIER_SERIAL_THREAD;
    }
    while (barrier->round.word == round)
        wait_while(&barrier->round, round, FOREVER, HOOK_FRAME);
    return 0;
}

/* C11's locks are pthread's, with other codes for a failure. */
static int c11_mutex_init(struct mutex *mutex, int type) {
    *mutex = (struct mutex){.kind = type & mtx_recursive ? PTHREAD_MUTEX_RECURSIVE
                                                         : PTHREAD_MUTEX_NORMAL};
    return thrd_success;
}

static int c11_try_lock(struct mutex *mutex) {
    return lock(mutex, false, FOREVER, HOOK_FRAME) ? thrd_busy : thrd_success;
}

static int c11_timed_lock(struct mutex *mutex, const struct timespec *deadline) {
    return lock(mutex, true, time_at(deadline), HOOK_FRAME) ? thrd_timedout : thrd_success;
}

static int c11_timed_wait(struct waitable *condition, struct mutex *mutex,
                          const struct timespec *deadline) {
    return wait_for_condition(condition, mutex, time_at(deadline), HOOK_FRAME) ? thrd_timedout
                                                                               : thrd_success;
}

const struct redirection LOCK_REDIRECTIONS[] = {
    REDIRECT("pthread_mutex_init", mutex_init),
    REDIRECT("pthread_mutex_destroy", succeed),
    REDIRECT("pthread_mutex_lock", mutex_lock),
    REDIRECT("pthread_mutex_trylock", mutex_try_lock),
    REDIRECT("pthread_mutex_timedlock", mutex_timed_lock),
    REDIRECT("pthread_mutex_clocklock", mutex_clock_lock),
    REDIRECT("pthread_mutex_unlock", mutex_unlock),
    REDIRECT("pthread_cond_init", waitable_init),
    REDIRECT("pthread_cond_destroy", succeed),
    REDIRECT("pthread_cond_wait", condition_wait),
    REDIRECT("pthread_cond_timedwait", condition_timed_wait),
    REDIRECT("pthread_cond_clockwait", condition_clock_wait),
    REDIRECT("pthread_cond_signal", wake_one),
    REDIRECT("pthread_cond_broadcast", wake_all),
    REDIRECT("sem_init", semaphore_init),
    REDIRECT("sem_destroy", succeed),
    REDIRECT("sem_wait", semaphore_wait),
    REDIRECT("sem_trywait", semaphore_try_wait),
    REDIRECT("sem_timedwait", semaphore_timed_wait),
    REDIRECT("sem_post", wake_one),
    REDIRECT("sem_getvalue", semaphore_value),
    REDIRECT("pthread_spin_init", spin_init),
    REDIRECT("pthread_spin_destroy", succeed),
    REDIRECT("pthread_spin_lock", spin_lock),
    REDIRECT("pthread_spin_trylock", spin_try_lock),
    REDIRECT("pthread_spin_unlock", spin_unlock),
    REDIRECT("pthread_barrier_init", barrier_init),
    REDIRECT("pthread_barrier_destroy", succeed),
    REDIRECT("pthread_barrier_wait", barrier_wait),
    REDIRECT("sem_clockwait", semaphore_clock_wait),
    REDIRECT("mtx_init", c11_mutex_init),
    REDIRECT("mtx_destroy", succeed),
    REDIRECT("mtx_lock", mutex_lock),
    REDIRECT("mtx_trylock", c11_try_lock),
    REDIRECT("mtx_timedlock", c11_timed_lock),
    REDIRECT("mtx_unlock", mutex_unlock),
    REDIRECT("cnd_init", waitable_init),
    REDIRECT("cnd_destroy", succeed),
    REDIRECT("cnd_wait", condition_wait),
    REDIRECT("cnd_timedwait", c11_timed_wait),
    REDIRECT("cnd_signal", wake_one),
    REDIRECT("cnd_broadcast", wake_all),
    {0},
};
