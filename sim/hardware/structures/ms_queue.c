/* Michael and Scott's queue, with helping. Any thread may enqueue or dequeue at any time.
 * No node comes back during a sample, so ABA cannot happen. */
#include "../arena.h"
#include "../pace.h"
#include "../structure.h"

struct node {
    alignas(LINE_PAIR) _Atomic uintptr_t next;
    uint64_t element;
};

struct queue {
    alignas(LINE_PAIR) _Atomic uintptr_t head;
    alignas(LINE_PAIR) _Atomic uintptr_t tail;
    struct node dummy;
    alignas(LINE_PAIR) int threads;
};

/* Followed by the newest element that this thread has taken from each. */
struct own {
    uint64_t next_fresh;
    struct node fresh[];
};

HOT struct node *node_at(uintptr_t address) {
    return pointer_of(address);
}

static size_t own_bytes(struct structure options, int threads) {
    (void)options;
    return sizeof(struct own) + structure_nodes_each(threads) * sizeof(struct node) +
           (size_t)threads * sizeof(uint64_t);
}

HOT uint64_t *newest_of(const struct queue *queue, const struct worker *worker) {
    return (uint64_t *)(((struct own *)worker->own)->fresh + structure_nodes_each(queue->threads));
}

/* Swings a lagging tail, for whichever enqueue left it behind. */
HOT void help(struct pace *pace, struct queue *queue, uintptr_t tail, uintptr_t next) {
    pace_cas(pace, &queue->tail, &tail, next);
}

/* A failed CAS on a node's link does not return the tail, so an enqueue always reads again. */
HOT bool enqueue(struct pace *pace, struct queue *queue) {
    struct worker *worker = pace->worker;
    struct own *own = worker->own;
    size_t room = structure_nodes_each(queue->threads);
    if (worker->fresh_used++ == room)
        return false;
    struct node *node = &own->fresh[own->next_fresh++ & (room - 1)];
    node->element = element_next(worker);
    atomic_store_explicit(&node->next, 0, memory_order_relaxed);
    for (pace_begin(pace, 0);; pace_failed(pace)) {
        uintptr_t tail = atomic_load_explicit(&AFTER_WORK(pace, queue)->tail, memory_order_acquire);
        pace_read_done(pace);
        uintptr_t next = atomic_load_explicit(&node_at(tail)->next, memory_order_acquire);
        bool lagging = next,
             linked = !lagging && pace_cas(pace, &node_at(tail)->next, &next, (uintptr_t)node);
        /* The link is on another line than the tail, so a miss on it is critical work. */
        pace_before_cas(pace);
        if (lagging || linked)
            help(pace, queue, tail, linked ? (uintptr_t)node : next);
        if (linked) {
            pace_succeeded(pace);
            return true;
        }
    }
}

HOT bool dequeue(struct pace *pace, struct queue *queue) {
    struct worker *worker = pace->worker;
    uint64_t element;
    pace_begin(pace, 1);
    uintptr_t head = atomic_load_explicit(&AFTER_WORK(pace, queue)->head, memory_order_acquire);
    for (;;) {
        /* The head and the tail miss together, so both are the read. */
        uintptr_t tail = atomic_load_explicit(&AFTER_WORK(pace, queue)->tail, memory_order_acquire);
        pace_read_done(pace);
        uintptr_t next = atomic_load_explicit(&node_at(head)->next, memory_order_acquire);
        if (!next)
            return false;
        element = node_at(next)->element;
        pace_before_cas(pace);
        bool lagging = head == tail;
        if (lagging)
            help(pace, queue, tail, next);
        else if (pace_cas(pace, &queue->head, &head, next))
            break;
        pace_failed(pace);
        if (!worker->reuse || lagging)
            head = atomic_load_explicit(&AFTER_WORK(pace, queue)->head, memory_order_acquire);
    }
    pace_succeeded(pace);
    uint64_t *newest = &newest_of(queue, worker)[element >> SERIAL_BITS];
    worker->out_of_order |= element <= *newest;
    ledger_add(&worker->taken, *newest = element);
    return true;
}

HOT bool pass(struct pace *pace) {
    return enqueue(pace, pace->worker->shared) && dequeue(pace, pace->worker->shared);
}

DEFINE_RUN(drive, pass)

static void run(struct worker *worker) {
    for (int id = 0; id < worker->threads; id++)
        newest_of(worker->shared, worker)[id] = 0;
    drive(worker);
}

static void *create(struct structure options, int threads) {
    (void)options;
    struct queue *queue = arena_new(sizeof *queue);
    if (queue)
        queue->threads = threads;
    return queue;
}

static void refill(void *shared) {
    struct queue *queue = shared;
    queue->dummy.next = 0;
    queue->head = queue->tail = (uintptr_t)&queue->dummy;
}

static bool audit(void *shared, struct accounts accounts) {
    const struct queue *queue = shared;
    struct ledger left = {0};
    uintptr_t last = queue->head;
    while (node_at(last)->next && left.count <= accounts.put.count)
        ledger_add(&left, node_at(last = node_at(last)->next)->element);
    return last == queue->tail && ledgers_balance(accounts.put, accounts.taken, left);
}

const struct structure_code CODE_ms_queue = {create, arena_free, own_bytes, refill,
                                             run,    audit,      false};
