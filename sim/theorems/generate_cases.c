/* Generates test cases. Each family is built to meet the premises of some of the statements. */
#include "test_case.h"

#include "base/numbers.h"
#include "model/cyclic.h"
#include "model/seed.h"
#include "sampling/stream.h"

static struct test_case one_loop(int threads, ticks_t pw, ticks_t rlw) {
    return (struct test_case){.threads = threads, .loops = 1, .pw = {pw}, .cw = {rlw}};
}

/* The lengths are scaled by P, which makes the even seed whole. */
static struct test_case even_seed(int threads, ticks_t pw, ticks_t rlw, int f) {
    struct test_case test_case = one_loop(threads, pw * threads, rlw * threads);
    for (int n = 0; n < threads; n++)
        test_case.starts[n] =
            seed_even_time((struct seed){threads, test_case.pw[0], test_case.cw[0], NULL}, f, n);
    return test_case;
}

struct list {
    struct test_case *items;
    int count;
};

static void add(struct list *list, struct test_case test_case) {
    list->items = GROW(struct test_case, list->items, list->count);
    list->items[list->count++] = test_case;
}

/* Thread 0 starts at 0, and each other thread at every time up to `latest`. */
static void add_every_start(struct list *list, struct test_case test_case, int id, ticks_t latest) {
    if (id == test_case.threads) {
        add(list, test_case);
        return;
    }
    for (test_case.starts[id] = 0; test_case.starts[id] <= latest; test_case.starts[id]++)
        add_every_start(list, test_case, id + 1, latest);
}

struct test_case *test_cases_exhaustive(int *count) {
    struct list list = {0};
    for (int threads = 1; threads <= 3; threads++)
        for (ticks_t rlw = 1; rlw <= 4; rlw++)
            for (ticks_t pw = 0; pw <= (threads + 1) * rlw; pw++)
                add_every_start(&list, one_loop(threads, pw, rlw), 1, threads * rlw);
    for (int threads = 2; threads <= 12; threads++) {
        for (ticks_t rlw = 2; rlw <= 4; rlw++) {
            for (ticks_t pw = 1; pw <= 2 * threads * rlw; pw++) {
                struct retry_ratio z = {pw, rlw};
                for (int f = cyclic_failure_range(threads, z).fewest;
                     f <= cyclic_most_failures_as_printed(threads, z); f++)
                    add(&list, even_seed(threads, pw, rlw, f));
            }
        }
    }
    *count = list.count;
    return list.items;
}

static struct test_case random_loop(struct stream *stream) {
    int threads = stream_between(stream, 2, stream_below(stream, 8) ? 8 : 24);
    ticks_t rlw = stream_between(stream, 2, stream_below(stream, 4) ? 1000 : 12);
    return one_loop(threads, stream_below(stream, (threads + 3) * rlw), rlw);
}

static void start_anywhere(struct test_case *test_case, struct stream *stream) {
    ticks_t width = 1 + stream_below(stream, 3 * test_case->threads * test_case->cw[0]);
    for (int id = 0; id < test_case->threads; id++)
        test_case->starts[id] = stream_below(stream, width);
}

/* Starts the threads, in a random order, at the even seed for a random f. Each start is delayed by
 * up to `jitter` times the mean gap. Returns the seed's period. */
static ticks_t start_near_seed(struct test_case *test_case, int threads, double jitter,
                               struct stream *stream) {
    struct seed seed = {threads, test_case->pw[0], test_case->cw[0], NULL};
    struct failure_range range =
        cyclic_failure_range(threads, (struct retry_ratio){seed.pw, seed.rlw});
    int f = stream_between(stream, range.fewest, range.most);
    ticks_t period = seed.pw + (1 + f) * seed.rlw;
    ticks_t room = (ticks_t)(jitter * (double)(period - threads * seed.rlw) / threads);
    for (int n = 0; n < threads; n++) {
        int other = stream_between(stream, 0, n);
        test_case->starts[n] = test_case->starts[other];
        test_case->starts[other] = seed_even_time(seed, f, n) + stream_below(stream, room + 1);
    }
    return period;
}

static void add_loops(struct test_case *test_case, struct stream *stream) {
    test_case->threads = stream_between(stream, 2, 6);
    test_case->loops = stream_between(stream, 2, 4);
    for (int i = 0; i < test_case->loops; i++) {
        test_case->cw[i] = stream_between(stream, 1, 12);
        test_case->pw[i] = stream_below(stream, stream_below(stream, 2) ? 6 : 30);
    }
}

struct test_case test_case_random(int64_t seed, int index) {
    enum { ANYWHERE, NEAR_SEED, ADDED_THREAD, SEVERAL_LOOPS, SERIALIZED };
    static const int FAMILIES[] = {ANYWHERE,      NEAR_SEED,     NEAR_SEED,
                                   ADDED_THREAD,  ADDED_THREAD,  ADDED_THREAD,
                                   SEVERAL_LOOPS, SEVERAL_LOOPS, SERIALIZED};
    struct stream stream = stream_of(seed, STREAM_CASES, index);
    struct test_case test_case = random_loop(&stream);
    int family = FAMILIES[index % COUNT_OF(FAMILIES)];
    if (family == NEAR_SEED) {
        start_near_seed(&test_case, test_case.threads, 2.5 * stream_uniform(&stream), &stream);
    } else if (family == ADDED_THREAD) {
        ticks_t period =
            start_near_seed(&test_case, test_case.threads - 1, stream_uniform(&stream), &stream);
        test_case.starts[test_case.threads - 1] = period + stream_below(&stream, period);
    } else {
        if (family == SEVERAL_LOOPS)
            add_loops(&test_case, &stream);
        if (family == SERIALIZED) {
            test_case.threads = (int)smaller(test_case.threads, 6);
            test_case.cc = 1 + stream_below(&stream, 2 * test_case.cw[0]);
            test_case.pw[0] *= 3;
        }
        start_anywhere(&test_case, &stream);
    }
    return test_case;
}
