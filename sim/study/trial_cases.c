/* Where trials come from. Each family aims at the premises of some statements. */
#include "trial.h"

#include "base/numbers.h"
#include "model/cyclic.h"
#include "model/seed.h"
#include "sampling/stream.h"

static struct trial one_loop(int threads, ticks_t pw, ticks_t rlw) {
    return (struct trial){.threads = threads, .loops = 1, .pw = {pw}, .cw = {rlw}};
}

/* The lengths are scaled by P, which makes the even seed whole. */
static struct trial even_seed(int threads, ticks_t pw, ticks_t rlw, int f) {
    struct trial trial = one_loop(threads, pw * threads, rlw * threads);
    for (int n = 0; n < threads; n++)
        trial.starts[n] =
            seed_even_time((struct seed){threads, trial.pw[0], trial.cw[0], NULL}, f, n);
    return trial;
}

struct list {
    struct trial *items;
    int count;
};

static void add(struct list *list, struct trial trial) {
    list->items = GROW(struct trial, list->items, list->count);
    list->items[list->count++] = trial;
}

/* Thread 0 starts at 0, and each other thread at every time up to `latest`. */
static void add_every_start(struct list *list, struct trial trial, int id, ticks_t latest) {
    if (id == trial.threads) {
        add(list, trial);
        return;
    }
    for (trial.starts[id] = 0; trial.starts[id] <= latest; trial.starts[id]++)
        add_every_start(list, trial, id + 1, latest);
}

struct trial *trials_exhaustive(int *count) {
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

static struct trial any_loop(struct stream *stream) {
    int threads = stream_between(stream, 2, stream_below(stream, 8) ? 8 : 24);
    ticks_t rlw = stream_between(stream, 2, stream_below(stream, 4) ? 1000 : 12);
    return one_loop(threads, stream_below(stream, (threads + 3) * rlw), rlw);
}

static void start_anywhere(struct trial *trial, struct stream *stream) {
    ticks_t width = 1 + stream_below(stream, 3 * trial->threads * trial->cw[0]);
    for (int id = 0; id < trial->threads; id++)
        trial->starts[id] = stream_below(stream, width);
}

/* The even seed for some f, shaken by up to `shake` of a mean gap, in a random order of threads.
 * Returns its period. */
static ticks_t start_near_seed(struct trial *trial, int threads, double shake,
                               struct stream *stream) {
    struct seed seed = {threads, trial->pw[0], trial->cw[0], NULL};
    struct failure_range range =
        cyclic_failure_range(threads, (struct retry_ratio){seed.pw, seed.rlw});
    int f = stream_between(stream, range.fewest, range.most);
    ticks_t period = seed.pw + (1 + f) * seed.rlw;
    ticks_t room = (ticks_t)(shake * (double)(period - threads * seed.rlw) / threads);
    for (int n = 0; n < threads; n++) {
        int other = stream_between(stream, 0, n);
        trial->starts[n] = trial->starts[other];
        trial->starts[other] = seed_even_time(seed, f, n) + stream_below(stream, room + 1);
    }
    return period;
}

static void add_loops(struct trial *trial, struct stream *stream) {
    trial->threads = stream_between(stream, 2, 6);
    trial->loops = stream_between(stream, 2, 4);
    for (int i = 0; i < trial->loops; i++) {
        trial->cw[i] = stream_between(stream, 1, 12);
        trial->pw[i] = stream_below(stream, stream_below(stream, 2) ? 6 : 30);
    }
}

struct trial trial_random(int64_t seed, int index) {
    enum { ANYWHERE, NEAR_SEED, NEWCOMER, SEVERAL_LOOPS, SERIALIZED };
    static const int FAMILIES[] = {ANYWHERE, NEAR_SEED,     NEAR_SEED,     NEWCOMER,  NEWCOMER,
                                   NEWCOMER, SEVERAL_LOOPS, SEVERAL_LOOPS, SERIALIZED};
    struct stream stream = stream_of(seed, STREAM_CASES, index);
    struct trial trial = any_loop(&stream);
    int family = FAMILIES[index % COUNT_OF(FAMILIES)];
    if (family == NEAR_SEED) {
        start_near_seed(&trial, trial.threads, 2.5 * stream_uniform(&stream), &stream);
    } else if (family == NEWCOMER) {
        ticks_t period =
            start_near_seed(&trial, trial.threads - 1, stream_uniform(&stream), &stream);
        trial.starts[trial.threads - 1] = period + stream_below(&stream, period);
    } else {
        if (family == SEVERAL_LOOPS)
            add_loops(&trial, &stream);
        if (family == SERIALIZED) {
            trial.threads = (int)smaller(trial.threads, 6);
            trial.cc = 1 + stream_below(&stream, 2 * trial.cw[0]);
            trial.pw[0] *= 3;
        }
        start_anywhere(&trial, &stream);
    }
    return trial;
}
