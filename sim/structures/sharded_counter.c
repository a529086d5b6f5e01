/* A counter that is the sum of its shards, each on a line of its own. Any thread may add at any
 * time, and thread i adds to shard i modulo their number. Only the check reads the sum.
 *
 * Nothing is compared, so nothing fails and ABA cannot happen. As in fetch_add.c, cw comes before
 * the addition. */
#include "words.h"

struct counter {
    alignas(LINE_PAIR) struct word_line *shards; /* this sample's */
    int shard_count, most_threads;
    struct word_line all[];
};

struct own {
    struct word_line *shard;
};

HOT bool pass(struct loop_state *state) {
    struct word_line *shard = ((struct own *)state->worker->own)->shard;
    hook_begin(state, 0);
    hook_critical_work(state);
    wait_for_value(state, atomic_fetch_add_explicit(&AFTER_WORK(state, shard)->value, 1,
                                                    memory_order_relaxed));
    hook_succeeded(state);
    return true;
}

DEFINE_RUN(run, pass)

static void *create(struct structure options, struct structure_memory memory) {
    (void)options;
    struct counter *counter = arena_new(
        sizeof *counter + (size_t)(memory.addresses + memory.threads - 1) * sizeof *counter->all);
    if (counter)
        counter->most_threads = memory.threads;
    return counter;
}

static size_t own_bytes(struct structure options, struct structure_memory memory) {
    (void)options, (void)memory;
    return sizeof(struct own);
}

static void refill(void *shared, struct structure options, int address) {
    struct counter *counter = shared;
    counter->shards = counter->all + address;
    counter->shard_count = options.shards > 0 ? (int)smaller(options.shards, counter->most_threads)
                                              : counter->most_threads;
    for (int i = 0; i < counter->shard_count; i++)
        counter->shards[i].value = 0;
}

static void reset_own(struct worker *worker) {
    const struct counter *counter = worker->shared;
    ((struct own *)worker->own)->shard = &counter->shards[worker->id % counter->shard_count];
}

static bool check(void *shared, struct sample_totals totals) {
    const struct counter *counter = shared;
    uint64_t sum = 0;
    for (int i = 0; i < counter->shard_count; i++)
        sum += counter->shards[i].value;
    return sum == totals.passes;
}

const struct structure_code CODE_sharded_counter = {
    create, arena_free, own_bytes, refill, run, check, .takes_cw = true, .reset_own = reset_own};
