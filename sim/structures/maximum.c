/* A running maximum. Any thread may offer a value at any time. An attempt reads the maximum, does
 * cw, and needs a CAS only if its offer is higher. The share `writes` of the offers are above the
 * value that they first read. After a failure, such an offer may find that it is no longer so.
 *
 * The maximum only grows, so ABA cannot happen. It guards no other data, so its reads are relaxed.
 */
#include "words.h"

/* A new record is up to so much above the old one. */
enum { LARGEST_RISE = 256 };

struct maximum {
    alignas(LINE_PAIR) struct word_line *line; /* this sample's */
    uint64_t writes;                           /* of every 2^32 offers */
    struct word_line all[];
};

struct own {
    uintptr_t highest_offer;
};

HOT bool pass(struct loop_state *state) {
    struct worker *worker = state->worker;
    const struct maximum *maximum = worker->shared;
    struct own *own = worker->own;
    _Atomic uintptr_t *word = &maximum->line->value;
    uint64_t random = random_bits(worker, 0),
             rise = random >> 32 < maximum->writes ? 1 + random % LARGEST_RISE : 0;
    hook_begin(state, 0);
    uintptr_t seen = atomic_load_explicit(AFTER_WORK(state, word), memory_order_relaxed),
              offer = seen + rise;
    worker->out_of_order |= seen < own->highest_offer;
    for (;;) {
        wait_for_value(state, seen);
        hook_critical_work(state);
        if (offer <= seen || hook_cas(state, AFTER_WORK(state, word), &seen, offer))
            break;
        if (!hook_retry(state))
            return false;
        if (!worker->reuse)
            seen = atomic_load_explicit(AFTER_WORK(state, word), memory_order_relaxed);
    }
    hook_succeeded(state);
    own->highest_offer = offer;
    worker->put.count++;
    worker->put.sum += offer > seen ? offer - seen : 0;
    return true;
}

DEFINE_RUN(run, pass)

static void *create(struct structure options, struct structure_memory memory) {
    (void)options;
    return arena_new(sizeof(struct maximum) + (size_t)memory.addresses * sizeof(struct word_line));
}

static size_t own_bytes(struct structure options, struct structure_memory memory) {
    (void)options, (void)memory;
    return sizeof(struct own);
}

static void refill(void *shared, struct structure options, int address) {
    struct maximum *maximum = shared;
    maximum->writes = (uint64_t)(options.writes * 0x1p32);
    maximum->line = maximum->all + address;
    maximum->line->value = 0;
}

static void reset_own(struct worker *worker) {
    *(struct own *)worker->own = (struct own){0};
}

/* The amounts by which the threads raised the maximum must add up to it. */
static bool check(void *shared, struct sample_totals totals) {
    const struct maximum *maximum = shared;
    return totals.put.count == totals.passes && totals.put.sum == maximum->line->value;
}

const struct structure_code CODE_maximum = {
    create, arena_free, own_bytes, refill, run, check, .takes_cw = true, .reset_own = reset_own};
