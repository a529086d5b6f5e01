/* A Treiber stack over an array of nodes. Each thread pushes a node, works, and pops one. */
#include <lfsim/workload.h>
#include <stdatomic.h>

/* The version defeats ABA. Node 0 ends the list. */
struct top {
    uint32_t node, version;
};
static _Alignas(128) _Atomic struct top top;
static _Alignas(128) _Atomic uint32_t next[1 + 65536];
static _Thread_local uint32_t held;

static void push(uint32_t node) {
    for (int failures = 1;; lfsim_backoff(failures++)) {
        struct top old = top;
        atomic_store_explicit(&next[node], old.node, memory_order_relaxed);
        struct top new = {node, old.version + 1};
        if (atomic_compare_exchange_strong(&top, &old, new))
            return;
    }
}

static uint32_t pop(void) {
    for (int failures = 1;; lfsim_backoff(failures++)) {
        struct top old = top;
        struct top new = {next[old.node], old.version + 1};
        if (atomic_compare_exchange_strong(&top, &old, new))
            return old.node;
    }
}

void lfsim_thread_setup(int thread) {
    held = (uint32_t)thread + 1;
}

void lfsim_operation(int thread) {
    (void)thread;
    push(held);
    lfsim_parallel_work();
    held = pop();
}

bool lfsim_check(int64_t operations) {
    struct top last = top;
    return last.node == 0 && last.version == (uint32_t)(2 * operations);
}
