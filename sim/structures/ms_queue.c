/* Michael and Scott's queue, with helping. Any thread may enqueue or dequeue at any time.
 * No node is reused during a sample, so ABA cannot happen. */
#include "harness/arena.h"
#include "hooks.h"
#include "structure.h"

struct node {
    alignas(LINE_PAIR) _Atomic uintptr_t next;
    uint64_t element;
};

struct queue {
    alignas(LINE_PAIR) _Atomic uintptr_t head;
    alignas(LINE_PAIR) _Atomic uintptr_t tail;
    struct node dummy;
};

struct queues {
    alignas(LINE_PAIR) struct queue *current;
    size_t nodes_each;
    struct queue all[]; /* one at each address */
};

/* One thread's nodes. After them in memory comes, for each producer, the newest element that this
 * thread has dequeued from it. */
struct own {
    uint64_t next_fresh;
    struct node fresh[];
};

HOT struct node *node_at(uintptr_t address) {
    return pointer_of(address);
}

static size_t own_bytes(struct structure options, struct structure_memory memory) {
    (void)options;
    return sizeof(struct own) + memory.nodes_each * sizeof(struct node) +
           (size_t)memory.threads * sizeof(uint64_t);
}

HOT size_t capacity_of(const struct worker *worker) {
    return ((const struct queues *)worker->shared)->nodes_each;
}

HOT uint64_t *newest_of(const struct worker *worker) {
    return (uint64_t *)(((struct own *)worker->own)->fresh + capacity_of(worker));
}

/* Moves a lagging tail to the next node, on behalf of whichever enqueue linked that node. */
HOT void advance_tail(struct loop_state *state, struct queue *queue, uintptr_t tail,
                      uintptr_t next) {
    hook_cas(state, &queue->tail, &tail, next);
}

/* A failed CAS on a node's link does not return the tail, so an enqueue always reads again. */
HOT bool enqueue(struct loop_state *state, struct queue *queue) {
    struct worker *worker = state->worker;
    struct own *own = worker->own;
    size_t capacity = capacity_of(worker);
    if (worker->fresh_used++ == capacity)
        return false;
    struct node *node = &own->fresh[own->next_fresh++ & (capacity - 1)];
    node->element = element_next(worker);
    atomic_store_explicit(&node->next, 0, memory_order_relaxed);
    hook_begin(state, 0);
    do {
        uintptr_t tail =
            atomic_load_explicit(&AFTER_WORK(state, queue)->tail, memory_order_acquire);
        hook_read_done(state);
        uintptr_t next = atomic_load_explicit(&node_at(tail)->next, memory_order_acquire);
        bool lagging = next,
             linked = !lagging && hook_cas(state, &node_at(tail)->next, &next, (uintptr_t)node);
        /* The link is on another line than the tail, so a miss on it is critical work. */
        hook_before_cas(state);
        if (lagging || linked)
            advance_tail(state, queue, tail, linked ? (uintptr_t)node : next);
        if (linked) {
            hook_succeeded(state);
            return true;
        }
    } while (hook_retry(state));
    return element_withdraw(worker, node->element);
}

HOT bool dequeue(struct loop_state *state, struct queue *queue, int loop) {
    struct worker *worker = state->worker;
    uint64_t element;
    hook_begin(state, loop);
    uintptr_t head = atomic_load_explicit(&AFTER_WORK(state, queue)->head, memory_order_acquire);
    for (;;) {
        /* The misses on the head and the tail overlap, so both count as the read. */
        uintptr_t tail =
            atomic_load_explicit(&AFTER_WORK(state, queue)->tail, memory_order_acquire);
        hook_read_done(state);
        uintptr_t next = atomic_load_explicit(&node_at(head)->next, memory_order_acquire);
        if (!next) {
            if (worker->operation == OPERATION_PUSH_POP)
                return hook_end_empty(state);
            if (!hook_found_empty(state))
                return false;
            head = atomic_load_explicit(&AFTER_WORK(state, queue)->head, memory_order_acquire);
            continue;
        }
        element = node_at(next)->element;
        hook_before_cas(state);
        bool lagging = head == tail;
        if (lagging)
            advance_tail(state, queue, tail, next);
        else if (hook_cas(state, &queue->head, &head, next))
            break;
        if (!hook_retry(state))
            return false;
        if (!worker->reuse || lagging)
            head = atomic_load_explicit(&AFTER_WORK(state, queue)->head, memory_order_acquire);
    }
    hook_succeeded(state);
    uint64_t *newest = &newest_of(worker)[element >> SERIAL_BITS];
    worker->out_of_order |= element <= *newest;
    checksum_add(&worker->taken, *newest = element);
    return true;
}

HOT bool pass(struct loop_state *state) {
    struct queue *queue = ((struct queues *)state->worker->shared)->current;
    enum stack_operation operation = state->worker->operation;
    return (operation == OPERATION_POP || enqueue(state, queue)) &&
           (operation == OPERATION_PUSH || dequeue(state, queue, operation == OPERATION_PUSH_POP));
}

DEFINE_RUN(run, pass)

static void reset_own(struct worker *worker) {
    for (int id = 0; id < worker->threads; id++)
        newest_of(worker)[id] = 0;
}

static void *create(struct structure options, struct structure_memory memory) {
    (void)options;
    struct queues *queues =
        arena_new(sizeof *queues + (size_t)memory.addresses * sizeof *queues->all);
    if (queues)
        queues->nodes_each = memory.nodes_each;
    return queues;
}

static void refill(void *shared, struct structure options, int address) {
    (void)options;
    struct queues *queues = shared;
    struct queue *queue = queues->current = &queues->all[address];
    queue->dummy.next = 0;
    queue->head = queue->tail = (uintptr_t)&queue->dummy;
}

static bool check(void *shared, struct sample_totals totals) {
    const struct queue *queue = ((struct queues *)shared)->current;
    struct checksum left = {0};
    uintptr_t last = queue->head;
    while (node_at(last)->next && left.count <= totals.put.count)
        checksum_add(&left, node_at(last = node_at(last)->next)->element);
    return last == queue->tail && checksums_balance(totals.put, totals.taken, left);
}

const struct structure_code CODE_ms_queue = {
    create, arena_free, own_bytes, refill, run, check, .reset_own = reset_own};
