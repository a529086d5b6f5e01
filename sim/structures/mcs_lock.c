/* Mellor-Crummey and Scott's queue lock. Any thread may join the queue, and waits on its own node.
 * Only its successor writes the node's `next`, and only its predecessor clears `is_waiting`.
 * Threads enter in the order in which they joined, so nothing is retried or backs off.
 *
 * The one CAS compares the tail with the holder's own node. No other thread can put that node
 * there, so ABA cannot happen. */
#include "locks.h"

/* A thread has one for each address, since other threads write to it. */
struct node {
    alignas(LINE_PAIR) _Atomic uintptr_t next;
    _Atomic uintptr_t is_waiting;
};

HOT void acquire(struct loop_state *state, struct lock_style style, struct lock *lock,
                 struct node *node) {
    atomic_store_explicit(&AFTER_WORK(state, node)->next, 0, memory_order_relaxed);
    /* It releases the cleared link to the successor, and acquires a lock that was left free. */
    uintptr_t last = atomic_exchange_explicit(&AFTER_WORK(state, lock)->tail, (uintptr_t)node,
                                              memory_order_acq_rel);
    wait_for_value(state, last);
    if (!last)
        return;
    struct node *predecessor = pointer_of(last);
    atomic_store_explicit(&node->is_waiting, 1, memory_order_relaxed);
    atomic_store_explicit(&predecessor->next, (uintptr_t)node, memory_order_release);
    wait_for_word(state, style, &node->is_waiting, 0);
}

HOT void release(struct loop_state *state, struct lock_style style, struct lock *lock,
                 struct node *node) {
    uintptr_t next = atomic_load_explicit(&AFTER_WORK(state, node)->next, memory_order_acquire),
              own = (uintptr_t)node;
    if (!next && hook_cas(state, &AFTER_WORK(state, lock)->tail, &own, 0))
        return;
    /* A successor has joined, and may not have linked itself yet. */
    while (!next && !(next = atomic_load_explicit(&node->next, memory_order_acquire)))
        spin_once(state, style);
    wait_for_value(state, next);
    struct node *successor = pointer_of(next);
    atomic_store_explicit(&successor->is_waiting, 0, memory_order_release);
}

HOT bool pass(struct loop_state *state, struct lock_style style) {
    const struct locks *locks = state->worker->shared;
    struct lock *lock = locks->lock;
    struct node *node = (struct node *)state->worker->own + locks->address;
    hook_begin(state, 0);
    acquire(state, style, lock, node);
    update_under_lock(state, style, lock);
    release(state, style, lock, node);
    hook_succeeded(state);
    return true;
}

DEFINE_LOCK_RUNS(pass)

static size_t own_bytes(struct structure options, struct structure_memory memory) {
    (void)options;
    return (size_t)memory.addresses * sizeof(struct node);
}

const struct structure_code CODE_mcs_lock = {
    locks_create, arena_free,  own_bytes,        locks_refill,
    run,          locks_check, .takes_cw = true, .run_for = run_for};
