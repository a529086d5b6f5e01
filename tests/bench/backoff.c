/* <lfsim/backoff.h> on real cores, as a user's program would have it.
 *
 *   bench_backoff                   asked and measured lengths of waits
 *   bench_backoff CPU CPU PW CW     a row for each round: the hand-off, and the operations a ns
 *                                   without and with the back-off. Times are in ns
 *
 * The second is compiled with -include FILE and -DPOLICY=NAME, for a header that tune wrote. */
#include <lfsim/backoff.h>

#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>

static const struct lfsim_policy NO_BACKOFF = {0};
#ifndef POLICY
#define POLICY NO_BACKOFF
#endif

enum { ROUNDS = 301, SAMPLE_NS = 1000000, OPERATIONS_PER_CLOCK = 32, EXCHANGES = 200, TRIALS = 51 };

/* Words that are 128 bytes apart are not prefetched together. */
struct shared {
    _Alignas(128) _Atomic int64_t word;
    _Alignas(128) _Atomic int64_t arrivals;
    _Alignas(128) int cpus[2];
    double pw_ns, cw_ns;
};

static int64_t now_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000 + now.tv_nsec;
}

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void print_waits(void) {
    static const double ASKED_NS[] = {5, 10, 20, 30, 50, 100, 200, 500, 1000, 10000, 100000};
    now_ns();
    int64_t first = now_ns();
    lfsim_spin_ns(20);
    first = now_ns() - first;
    puts("asked ns  measured ns");
    for (size_t i = 0; i < sizeof ASKED_NS / sizeof *ASKED_NS; i++) {
        int repeats = 1 + (int)(100000 / ASKED_NS[i]);
        double lengths[TRIALS];
        for (int trial = 0; trial < TRIALS; trial++) {
            int64_t start = now_ns();
            for (int repeat = 0; repeat < repeats; repeat++)
                lfsim_spin_ns(ASKED_NS[i]);
            lengths[trial] = (double)(now_ns() - start) / repeats;
        }
        qsort(lengths, TRIALS, sizeof *lengths, by_value);
        printf("%8.0f %12.1f\n", ASKED_NS[i], lengths[TRIALS / 2]);
    }
    printf("The thread's first wait, of 20 ns, took %lld ns.\n", (long long)first);
}

/* Returns when both threads have called it equally often. */
static void meet(struct shared *shared) {
    int64_t both = (atomic_fetch_add(&shared->arrivals, 1) | 1) + 1;
    while (atomic_load(&shared->arrivals) < both)
        continue;
}

/* The threads take turns to change the word, which starts and ends as 0. */
static double handoff_ns(struct shared *shared, int thread) {
    meet(shared);
    int64_t start = now_ns();
    for (int64_t turn = thread; turn < EXCHANGES; turn += 2)
        for (int64_t seen = turn;
             !atomic_compare_exchange_strong(&shared->word, &seen, (turn + 1) % EXCHANGES);)
            seen = turn;
    double ns = (double)(now_ns() - start) / EXCHANGES;
    meet(shared);
    return ns;
}

static inline bool try_once(struct shared *shared, double cw_ns) {
    int64_t seen = atomic_load(&shared->word);
    /* The fence keeps the critical work from overlapping the read that it would depend on. */
    if (cw_ns > 0) {
#ifdef __x86_64__
        __builtin_ia32_lfence();
#else
        atomic_thread_fence(memory_order_acquire);
#endif
        lfsim_spin_ns(cw_ns);
    }
    return atomic_compare_exchange_strong(&shared->word, &seen, seen + 1);
}

/* Only thread 0's result counts. Inlining lets the compiler see the policy, as a user's would. */
__attribute__((always_inline)) static inline double throughput(struct shared *shared, int thread,
                                                               const struct lfsim_policy *policy) {
    double pw_ns = shared->pw_ns, cw_ns = shared->cw_ns;
    meet(shared);
    int64_t start = now_ns();
    while (now_ns() - start < SAMPLE_NS)
        for (int i = 0; i < OPERATIONS_PER_CLOCK; i++) {
            lfsim_spin_ns(pw_ns);
            lfsim_pause(policy, 0);
            for (int64_t failures = 1; !try_once(shared, cw_ns); failures++)
                lfsim_retry(policy, failures);
        }
    meet(shared);
    return thread ? 0 : (double)atomic_exchange(&shared->word, 0) / (double)(now_ns() - start);
}

static void run_rounds(struct shared *shared, int thread) {
    cpu_set_t cpus;
    CPU_ZERO(&cpus);
    CPU_SET(shared->cpus[thread], &cpus);
    if (sched_setaffinity(0, sizeof cpus, &cpus) != 0) {
        perror("bench_backoff: cannot pin a thread");
        exit(1);
    }
    for (int round = 0; round < ROUNDS; round++) {
        double handoff = handoff_ns(shared, thread), without = 0, with = 0;
        /* Each goes first in every other round. */
        for (int turn = round; turn < round + 2; turn++)
            if (turn % 2)
                with = throughput(shared, thread, &POLICY);
            else
                without = throughput(shared, thread, &NO_BACKOFF);
        if (thread == 0)
            printf("%.1f %.6g %.6g\n", handoff, without, with);
    }
}

static void *run_second_thread(void *shared) {
    run_rounds(shared, 1);
    return NULL;
}

int main(int count, char **words) {
    if (count != 5) {
        print_waits();
        return 0;
    }
    struct shared shared = {
        .cpus = {(int)strtol(words[1], NULL, 10), (int)strtol(words[2], NULL, 10)},
        .pw_ns = strtod(words[3], NULL),
        .cw_ns = strtod(words[4], NULL)};
    pthread_t second;
    if (pthread_create(&second, NULL, run_second_thread, &shared) != 0)
        return 1;
    run_rounds(&shared, 0);
    return pthread_join(second, NULL) != 0;
}
