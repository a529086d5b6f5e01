/* DeleteMin of Lindén and Jonsson's skip-list priority queue. Any thread may call it at any time.
 *
 * The lowest bit of a node's bottom link says that its successor is deleted, so the deleted nodes
 * are a prefix. A thread that has walked a whole batch of them unlinks them all with one CAS on the
 * head, and then repairs the head's upper links. No node is reused during a sample, so ABA
 * cannot happen. A failed attempt goes on from the next node, and `retry` changes nothing. */
#include "harness/arena.h"
#include "harness/hooks.h"
#include "structure.h"

enum { LEVELS = 14, PREFILLED = 1 << 20, DELETED = 1 };

struct node {
    alignas(LINE_PAIR) uint64_t key;
    _Atomic uintptr_t next[LEVELS];
};

/* Keys count from 1. The last node is the tail, which is never deleted. */
struct list {
    struct node head;
    alignas(LINE_PAIR) int batch;
    uint64_t first; /* the least key as the sample began */
    struct node nodes[PREFILLED + 1];
};

HOT struct node *node_at(uintptr_t link) {
    return pointer_of(link & ~(uintptr_t)DELETED);
}

HOT bool successor_is_deleted(struct node *node) {
    return atomic_load_explicit(&node->next[0], memory_order_acquire) & DELETED;
}

static void restructure(struct list *list) {
    struct node *before = &list->head;
    for (int level = LEVELS - 1; level > 0;) {
        uintptr_t first = atomic_load(&list->head.next[level]);
        if (!successor_is_deleted(node_at(first))) {
            level--;
            continue;
        }
        /* Each link is read once: `before` may be the head, which another thread can move on to a
         * live node between two reads. */
        uintptr_t next = atomic_load(&before->next[level]);
        for (; successor_is_deleted(node_at(next)); next = atomic_load(&before->next[level]))
            before = node_at(next);
        level -= atomic_compare_exchange_strong(&list->head.next[level], &first, next);
    }
}

/* The walk over the deleted prefix meets no conflict, so it counts as parallel work. */
HOT bool pass(struct loop_state *state) {
    struct worker *worker = state->worker;
    struct list *list = worker->shared;
    hook_parallel_work(state, 0);
    struct node *node = &AFTER_WORK(state, list)->head;
    uintptr_t observed = atomic_load_explicit(&node->next[0], memory_order_acquire),
              link = observed;
    int walked = 1;
    for (;; walked++) {
        if (node_at(link) == &list->nodes[PREFILLED])
            return false;
        if (!(link & DELETED)) {
            if (state->failures == 0)
                hook_start_attempt(state);
            hook_read_done(state);
            hook_before_cas(state);
            if (hook_cas(state, &node->next[0], &link, link | DELETED))
                break;
            hook_failed(state);
        }
        node = AFTER_WORK(state, node_at(link));
        link = atomic_load_explicit(&node->next[0], memory_order_acquire);
    }
    hook_succeeded(state);
    uint64_t *last = worker->own, key = node_at(link)->key;
    worker->out_of_order |= worker->taken.count > 0 && key <= *last;
    checksum_add(&worker->taken, *last = key);
    if (walked >= list->batch &&
        atomic_compare_exchange_strong(&list->head.next[0], &observed, link | DELETED))
        restructure(list);
    return true;
}

DEFINE_RUN(run, pass)

static size_t own_bytes(struct structure options, int threads) {
    (void)options;
    (void)threads;
    return sizeof(uint64_t);
}

/* Every 2^k-th node reaches level k. */
static void link_up_to(struct list *list, uint64_t end) {
    for (uint64_t key = 0; key <= end && key <= PREFILLED; key++) {
        struct node *node = key ? &list->nodes[key - 1] : &list->head;
        node->key = key;
        for (int level = 0; level < LEVELS && key % (1U << level) == 0; level++)
            atomic_store_explicit(
                &node->next[level],
                (uintptr_t)&list->nodes[smaller((int64_t)key + (1 << level) - 1, PREFILLED)],
                memory_order_relaxed);
    }
}

static void *create(struct structure options, int threads) {
    (void)threads;
    struct list *list = arena_new(sizeof *list);
    if (!list)
        return NULL;
    list->batch = options.batch;
    list->nodes[PREFILLED].key = PREFILLED + 1;
    link_up_to(list, PREFILLED);
    return list;
}

static uint64_t least_key(struct list *list) {
    struct node *node = &list->head;
    while (successor_is_deleted(node))
        node = node_at(node->next[0]);
    return node_at(node->next[0])->key;
}

static void refill(void *shared) {
    struct list *list = shared;
    if (least_key(list) > PREFILLED / 2)
        link_up_to(list, least_key(list));
    list->first = least_key(list);
}

static bool check(void *shared, struct sample_totals totals) {
    struct list *list = shared;
    struct checksum removed = {0};
    uint64_t least = least_key(list);
    bool linked = true;
    for (uint64_t key = list->first; key < least; key++)
        checksum_add(&removed, key);
    /* An upper link may lag, but must not pass a live node that reaches its level. */
    for (int level = 1; level < LEVELS; level++)
        linked &= node_at(list->head.next[level])->key < least + (1U << level);
    return linked && checksums_balance(removed, totals.taken, (struct checksum){0});
}

const struct structure_code CODE_skiplist_pq = {create, arena_free, own_bytes, refill,
                                                run,    check,      false};
