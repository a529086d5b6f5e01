/* DeleteMin of Lindén and Jonsson's skip-list priority queue. Any thread may call it at any time.
 *
 * The lowest bit of a node's bottom link says that its successor is deleted, so the deleted nodes
 * are a prefix. A thread that has walked a whole batch of them unlinks them all with one CAS on the
 * head, and then repairs the head's upper links. No node is reused during a sample, so ABA
 * cannot happen. A failed attempt goes on from the next node, and `retry` changes nothing. */
#include "harness/arena.h"
#include "hooks.h"
#include "structure.h"

enum { LEVELS = 14, DELETED = 1 };

struct node {
    alignas(LINE_PAIR) uint64_t key;
    _Atomic uintptr_t next[LEVELS];
};

/* Keys count from 1. The tail is never deleted. */
struct list {
    alignas(LINE_PAIR) struct node *head; /* this sample's */
    int batch;
    uint64_t prefilled;
    uint64_t first;      /* the least key as the sample began */
    struct node nodes[]; /* the prefilled ones, the tail, and a head at each address */
};

HOT struct node *node_at(uintptr_t link) {
    return pointer_of(link & ~(uintptr_t)DELETED);
}

HOT bool successor_is_deleted(struct node *node) {
    return atomic_load_explicit(&node->next[0], memory_order_acquire) & DELETED;
}

static void restructure(struct node *head) {
    struct node *before = head;
    for (int level = LEVELS - 1; level > 0;) {
        uintptr_t first = atomic_load(&head->next[level]);
        if (!successor_is_deleted(node_at(first))) {
            level--;
            continue;
        }
        /* Each link is read once: `before` may be the head, which another thread can move on to a
         * live node between two reads. */
        uintptr_t next = atomic_load(&before->next[level]);
        for (; successor_is_deleted(node_at(next)); next = atomic_load(&before->next[level]))
            before = node_at(next);
        level -= atomic_compare_exchange_strong(&head->next[level], &first, next);
    }
}

/* The walk over the deleted prefix meets no conflict, so it counts as parallel work. */
HOT bool pass(struct loop_state *state) {
    struct worker *worker = state->worker;
    struct list *list = worker->shared;
    struct node *head = list->head, *tail = &list->nodes[list->prefilled];
    hook_parallel_work(state, 0);
    struct node *node = AFTER_WORK(state, head);
    uintptr_t observed = atomic_load_explicit(&node->next[0], memory_order_acquire),
              link = observed;
    int walked = 1;
    for (;; walked++) {
        if (node_at(link) == tail)
            return false;
        if (!(link & DELETED)) {
            if (state->failures == 0)
                hook_start_attempt(state);
            hook_read_done(state);
            hook_before_cas(state);
            if (hook_cas(state, &node->next[0], &link, link | DELETED))
                break;
            if (!hook_retry(state))
                return false;
        }
        node = AFTER_WORK(state, node_at(link));
        link = atomic_load_explicit(&node->next[0], memory_order_acquire);
    }
    hook_succeeded(state);
    uint64_t *last = worker->own, key = node_at(link)->key;
    worker->out_of_order |= worker->taken.count > 0 && key <= *last;
    checksum_add(&worker->taken, *last = key);
    if (walked >= list->batch &&
        atomic_compare_exchange_strong(&head->next[0], &observed, link | DELETED))
        restructure(head);
    return true;
}

DEFINE_RUN(run, pass)

static size_t own_bytes(struct structure options, struct structure_memory memory) {
    (void)options;
    (void)memory;
    return sizeof(uint64_t);
}

/* Every 2^k-th node reaches level k. */
static void link_up_to(struct list *list, uint64_t end) {
    for (uint64_t key = 0; key <= end && key <= list->prefilled; key++) {
        struct node *node = key ? &list->nodes[key - 1] : list->head;
        node->key = key;
        for (int level = 0; level < LEVELS && key % (1U << level) == 0; level++)
            atomic_store_explicit(&node->next[level],
                                  (uintptr_t)&list->nodes[smaller((int64_t)key + (1 << level) - 1,
                                                                  (int64_t)list->prefilled)],
                                  memory_order_relaxed);
    }
}

static struct node *head_at(struct list *list, int address) {
    return &list->nodes[list->prefilled + 1] + address;
}

static void *create(struct structure options, struct structure_memory memory) {
    (void)options;
    struct list *list = arena_new(sizeof *list + memory.prefilled_bytes +
                                  (size_t)(1 + memory.addresses) * sizeof(struct node));
    if (!list)
        return NULL;
    list->prefilled = memory.prefilled_bytes / sizeof(struct node);
    list->head = head_at(list, 0);
    list->nodes[list->prefilled].key = list->prefilled + 1;
    link_up_to(list, list->prefilled);
    return list;
}

static uint64_t least_key(struct list *list) {
    struct node *node = list->head;
    while (successor_is_deleted(node))
        node = node_at(node->next[0]);
    return node_at(node->next[0])->key;
}

static void refill(void *shared, struct structure options, int address) {
    struct list *list = shared;
    struct node *head = head_at(list, address);
    for (int level = 0; level < LEVELS; level++)
        head->next[level] = list->head->next[level];
    list->head = head;
    list->batch = options.batch;
    if (least_key(list) > list->prefilled / 2)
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
        linked &= node_at(list->head->next[level])->key < least + (1U << level);
    return linked && checksums_balance(removed, totals.taken, (struct checksum){0});
}

const struct structure_code CODE_skiplist_pq = {create, arena_free, own_bytes,        refill,
                                                run,    check,      .takes_cw = false};
