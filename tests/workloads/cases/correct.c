/* Correct C, of which the parameter "case" chooses one operation. Each adds 1 to `count`, and
 * asserts what it relies on. */
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <immintrin.h>
#include <lfsim/workload.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <threads.h>
#include <time.h>
#include <unistd.h>

static _Alignas(128) int64_t count;
static _Alignas(128) _Atomic int locked;
static int thread_count;

static void add_under_lock(void) {
    int64_t seen = count;
    lfsim_critical_work();
    count = seen + 1;
}

static void add_atomically(void) {
    __atomic_fetch_add(&count, 1, __ATOMIC_RELAXED);
}

struct node {
    struct node *volatile next;
    volatile int waits;
};

static void mcs_on_the_stack(int thread) {
    static struct node *_Atomic tail;
    struct node own = {NULL, 1}, *before = atomic_exchange(&tail, &own), *last = &own;
    if (before) {
        before->next = &own;
        while (own.waits)
            continue;
    }
    atomic_thread_fence(memory_order_acquire);
    add_under_lock();
    atomic_thread_fence(memory_order_release);
    if (atomic_compare_exchange_strong(&tail, &last, NULL))
        return;
    while (!own.next)
        continue;
    own.next->waits = 0;
}

/* The odd threads give up after a number of turns, while the even ones never do. */
static void bounded_spin(int thread) {
    static _Atomic int never, rounds;
    if (thread % 2 == 0) {
        for (int seen = rounds; rounds == seen && lfsim_running();)
            continue;
    } else {
        for (int turn = 0; turn < 200 && !never; turn++)
            _mm_pause();
        rounds++;
    }
    add_atomically();
}

static int64_t now_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000 + now.tv_nsec;
}

static void spin_with_timeout(int thread) {
    static _Thread_local int64_t latest;
    int64_t start = now_ns();
    while (!locked && now_ns() < start + 1000)
        continue;
    usleep(10);
    assert(start >= latest);
    latest = now_ns();
    assert(latest >= start + 11000);
    add_atomically();
}

static void seqlock(int thread) {
    static _Alignas(128) _Atomic unsigned sequence;
    static _Alignas(128) struct record { int64_t words[12]; } shared;
    struct record own;
    unsigned seen;
    if (thread == 0) {
        seen = sequence;
        for (int i = 0; i < 12; i++)
            own.words[i] = seen;
        atomic_store_explicit(&sequence, seen + 1, memory_order_relaxed);
        atomic_thread_fence(memory_order_release);
        if (seen % 4)
            shared = own;
        else
            memcpy(&shared, &own, sizeof own);
        atomic_store_explicit(&sequence, seen + 2, memory_order_release);
    } else {
        do {
            seen = sequence;
            own = shared;
            atomic_thread_fence(memory_order_acquire);
        } while (seen % 2 || seen != sequence);
        assert(own.words[0] == own.words[11] && own.words[0] == (seen ? seen - 2 : 0));
    }
    add_atomically();
}

/* Blocks are freed by other threads than allocated them. */
static void hazard_pointers(int thread) {
    static int64_t *_Atomic current, *_Atomic hazards[64];
    int64_t *seen, *fresh = reallocarray(malloc(8), 5, sizeof *fresh);
    do
        hazards[thread] = seen = current;
    while (seen != current);
    assert(!seen || *seen == 42);
    atomic_store_explicit(&hazards[thread], NULL, memory_order_release);
    *fresh = 42;
    int64_t *old = atomic_exchange(&current, fresh);
    for (int i = 0; old && i < thread_count; i++)
        while (hazards[i] == old)
            sched_yield();
    free(old);
    add_atomically();
}

static void wide_cas(int thread) {
    struct pair {
        int64_t low, high;
    };
    static unsigned __int128 wide;
    static _Atomic struct pair pair;
    const unsigned __int128 both = (unsigned __int128)1 << 64 | 1;
    unsigned __int128 seen = __atomic_load_n(&wide, __ATOMIC_RELAXED);
    while (!__atomic_compare_exchange_n(&wide, &seen, seen + both, 1, 5, 5))
        continue;
    while (!__sync_bool_compare_and_swap(&wide, seen, seen + both))
        seen = __sync_val_compare_and_swap(&wide, 0, 0);
    struct pair old = atomic_load(&pair);
    while (!atomic_compare_exchange_weak(&pair, &old, ((struct pair){old.low + 1, old.high - 1})))
        continue;
    assert((uint64_t)seen == seen >> 64 && old.low == -old.high);
    add_atomically();
}

static void peterson(int thread) {
    static _Atomic int wants[2], turn;
    static mtx_t sides[2];
    int side = thread % 2;
    mtx_lock(&sides[side]);
    atomic_store_explicit(&wants[side], 1, memory_order_release);
    atomic_store_explicit(&turn, !side, memory_order_release);
    atomic_thread_fence(memory_order_seq_cst);
    while (wants[!side] && turn != side)
        continue;
    add_under_lock();
    atomic_store_explicit(&wants[side], 0, memory_order_release);
    mtx_unlock(&sides[side]);
}

static mtx_t recursive;
static cnd_t freed;
static pthread_spinlock_t spin;
static sem_t semaphore;
static pthread_barrier_t barrier;

static void c11_locks(int thread) {
    static mtx_t plain;
    static bool busy;
    assert(mtx_lock(&recursive) == thrd_success && mtx_trylock(&recursive) == thrd_success);
    mtx_unlock(&recursive);
    mtx_unlock(&recursive);
    mtx_lock(&plain);
    assert(mtx_trylock(&plain) == thrd_busy);
    assert(cnd_timedwait(&(cnd_t){0}, &plain, &(struct timespec){0}) == thrd_timedout);
    while (busy)
        cnd_wait(&freed, &plain);
    busy = true;
    mtx_unlock(&plain);
    add_under_lock();
    mtx_lock(&plain);
    busy = false;
    cnd_signal(&freed);
    mtx_unlock(&plain);
}

static void spin_lock(int thread) {
    pthread_spin_lock(&spin);
    add_under_lock();
    pthread_spin_unlock(&spin);
}

static void semaphore_and_errno(int thread) {
    errno = thread;
    add_atomically();
    assert(errno == thread);
    while (sem_trywait(&semaphore) != 0) {
        assert(errno == EAGAIN);
        errno = 0;
    }
    sem_post(&semaphore);
}

/* Nobody signals at the end of the run. */
static void producer_and_consumers(int thread) {
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    static pthread_cond_t filled = PTHREAD_COND_INITIALIZER;
    static int items;
    if (thread == 0)
        usleep(100);
    pthread_mutex_lock(&mutex);
    while (thread > 0 && items == 0 && lfsim_running())
        pthread_cond_wait(&filled, &mutex);
    items += thread == 0 ? 1 : -(items > 0);
    add_under_lock();
    if (thread == 0)
        pthread_cond_signal(&filled);
    pthread_mutex_unlock(&mutex);
}

/* The time depends on the address of each kind of variable, and on random numbers. */
static void hash_pointers(int thread) {
    static _Thread_local int own;
    void *block = malloc(24);
    uint64_t hash = (uintptr_t)&count + 3 * (uintptr_t)&own + 5 * (uintptr_t)&block +
                    7 * (uintptr_t)block + (uintptr_t)pthread_self() +
                    (uint64_t)(rand() ^ getpid());
    for (hash = hash * 0x9e3779b97f4a7c15 >> 61; hash > 0; hash--)
        lfsim_critical_work();
    free(block);
    add_atomically();
}

static void five_pauses(int thread) {
    _mm_pause();
    __asm__ volatile("pause");
    __asm__ volatile("rep; nop");
    __asm__ volatile("rep\n\tnop");
    __asm__ volatile(".byte 0xf3, 0x90");
    add_atomically();
}

__attribute__((no_sanitize("thread"), noinline)) static void exempt_from_sanitizer(int thread) {
    while (locked || atomic_exchange(&locked, 1))
        continue;
    add_under_lock();
    atomic_store_explicit(&locked, 0, memory_order_release);
}

static void (*const CASES[])(int) = {five_pauses,
                                     hash_pointers,
                                     spin_lock,
                                     mcs_on_the_stack,
                                     bounded_spin,
                                     spin_with_timeout,
                                     seqlock,
                                     hazard_pointers,
                                     wide_cas,
                                     peterson,
                                     c11_locks,
                                     semaphore_and_errno,
                                     producer_and_consumers,
                                     exempt_from_sanitizer};
static void (*chosen)(int);

void lfsim_setup(int threads) {
    chosen = CASES[(int)lfsim_parameter("case", 0)];
    thread_count = threads;
    mtx_init(&recursive, mtx_plain | mtx_recursive);
    cnd_init(&freed);
    pthread_spin_init(&spin, 0);
    sem_init(&semaphore, 0, 1);
    pthread_barrier_init(&barrier, NULL, (unsigned)threads);
    for (int64_t start = now_ns(); now_ns() < start + 1000000;)
        continue;
}

void lfsim_thread_setup(int thread) {
    static _Atomic int arrived;
    cpu_set_t cpus = {0};
    CPU_SET(thread, &cpus);
    assert(pthread_setaffinity_np(pthread_self(), sizeof cpus, &cpus) == 0);
    arrived++;
    pthread_barrier_wait(&barrier);
    assert(arrived == thread_count);
}

void lfsim_operation(int thread) {
    chosen(thread);
}

bool lfsim_check(int64_t operations) {
    return count == operations;
}
