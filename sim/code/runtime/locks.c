/* The system's locks, made of simulated atomics and the futex as glibc makes them. Each keeps its
 * words at the start of the workload's own object, which is all zeros when it is unlocked. */
#include "accesses.h"
#include "futex.h"
#include "redirection.h"
#include "scheduler.h"
#include "thread_data.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <time.h>

static void update(const uint32_t *word, const uintptr_t *frame) {
    access_update((struct access){(uintptr_t)word, sizeof *word, SITE_LOCK, true, frame});
}

UNCHECKED static uint32_t load(const uint32_t *word, const uintptr_t *frame) {
    access_load((struct access){(uintptr_t)word, sizeof *word, SITE_LOCK, true, frame});
    return *word;
}

UNCHECKED static uint32_t exchange(uint32_t *word, uint32_t value, const uintptr_t *frame) {
    update(word, frame);
    uint32_t old = *word;
    *word = value;
    return old;
}

UNCHECKED static bool compare_and_swap(uint32_t *word, uint32_t expected, uint32_t desired,
                                       const uintptr_t *frame) {
    update(word, frame);
    bool equal = *word == expected;
    *word = equal ? desired : *word;
    return equal;
}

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

/* A condition variable, a semaphore or a reader-writer lock: a word to wait on, and who waits. */
struct waitable {
    uint32_t word, waiters;
};

static int waitable_init(struct waitable *waitable) {
    *waitable = (struct waitable){0};
    return 0;
}

UNCHECKED static int wait_while(struct waitable *waitable, uint32_t seen, ticks_t deadline,
                                const uintptr_t *frame) {
    waitable->waiters++;
    int result = futex_wait(&waitable->word, seen, deadline, frame);
    waitable->waiters--;
    return result == ETIMEDOUT ? ETIMEDOUT : 0;
}

UNCHECKED static int add_and_wake(struct waitable *waitable, uint32_t amount, int most,
                                  const uintptr_t *frame) {
    update(&waitable->word, frame);
    waitable->word += amount;
    if (waitable->waiters > 0 && most > 0)
        futex_wake(&waitable->word, most, frame);
    return 0;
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

static int semaphore_value(const struct waitable *semaphore, int *value) {
    *value = (int)load(&semaphore->word, HOOK_FRAME);
    return 0;
}

/* A reader-writer lock's word counts its readers, who go first as they do by default in glibc. */
enum { WRITER = 1 << 30 };

UNCHECKED static int enter_rwlock(struct waitable *rwlock, uint32_t amount, bool waits,
                                  const uintptr_t *frame) {
    for (;;) {
        update(&rwlock->word, frame);
        if (amount == WRITER ? rwlock->word == 0 : rwlock->word < WRITER) {
            rwlock->word += amount;
            return 0;
        }
        if (!waits)
            return EBUSY;
        wait_while(rwlock, rwlock->word, FOREVER, frame);
    }
}

static int read_lock(struct waitable *rwlock) {
    return enter_rwlock(rwlock, 1, true, HOOK_FRAME);
}

static int try_read_lock(struct waitable *rwlock) {
    return enter_rwlock(rwlock, 1, false, HOOK_FRAME);
}

static int write_lock(struct waitable *rwlock) {
    return enter_rwlock(rwlock, WRITER, true, HOOK_FRAME);
}

static int try_write_lock(struct waitable *rwlock) {
    return enter_rwlock(rwlock, WRITER, false, HOOK_FRAME);
}

UNCHECKED static int leave_rwlock(struct waitable *rwlock) {
    update(&rwlock->word, HOOK_FRAME);
    rwlock->word = rwlock->word == WRITER ? 0 : rwlock->word - 1;
    if (rwlock->word == 0 && rwlock->waiters > 0)
        futex_wake(&rwlock->word, INT_MAX, HOOK_FRAME);
    return 0;
}

static int spin_init(uint32_t *word) {
    *word = UNLOCKED;
    return 0;
}

static int spin_lock(uint32_t *word) {
    while (exchange(word, LOCKED, HOOK_FRAME) != UNLOCKED)
        do
            runtime.library.counters->pauses++;
        while (load(word, HOOK_FRAME) != UNLOCKED);
    return 0;
}

static int spin_try_lock(uint32_t *word) {
    return exchange(word, LOCKED, HOOK_FRAME) == UNLOCKED ? 0 : EBUSY;
}

static int spin_unlock(uint32_t *word) {
    access_store((struct access){(uintptr_t)word, sizeof *word, SITE_LOCK, true, HOOK_FRAME});
    return spin_init(word);
}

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

static int run_once(uint32_t *word, void (*function)(void)) {
    if (begin_once(word, HOOK_FRAME)) {
        function();
        end_once(word, ONCE_DONE, HOOK_FRAME);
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

static int succeed(void) {
    return 0;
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
    REDIRECT("pthread_rwlock_init", waitable_init),
    REDIRECT("pthread_rwlock_destroy", succeed),
    REDIRECT("pthread_rwlock_rdlock", read_lock),
    REDIRECT("pthread_rwlock_tryrdlock", try_read_lock),
    REDIRECT("pthread_rwlock_wrlock", write_lock),
    REDIRECT("pthread_rwlock_trywrlock", try_write_lock),
    REDIRECT("pthread_rwlock_unlock", leave_rwlock),
    REDIRECT("pthread_spin_init", spin_init),
    REDIRECT("pthread_spin_destroy", succeed),
    REDIRECT("pthread_spin_lock", spin_lock),
    REDIRECT("pthread_spin_trylock", spin_try_lock),
    REDIRECT("pthread_spin_unlock", spin_unlock),
    REDIRECT("pthread_once", run_once),
    REDIRECT("call_once", run_once),
    REDIRECT("__wrap___cxa_guard_acquire", guard_acquire),
    REDIRECT("__wrap___cxa_guard_release", guard_release),
    REDIRECT("__wrap___cxa_guard_abort", guard_abort),
    {0},
};
