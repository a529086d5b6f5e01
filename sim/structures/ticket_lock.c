/* A ticket lock, with both words on one line. Any thread may take a ticket, and only the holder
 * writes `now_serving`. Threads enter in the order of their tickets, so nothing fails or backs off.
 * Both words only grow, so ABA cannot happen. */
#include "locks.h"

HOT bool pass(struct loop_state *state, struct lock_style style) {
    struct lock *lock = lock_of(state);
    hook_begin(state, 0);
    uintptr_t ticket =
        atomic_fetch_add_explicit(&AFTER_WORK(state, lock)->next_ticket, 1, memory_order_relaxed);
    wait_for_word(state, style, &lock->now_serving, ticket);
    update_under_lock(state, style, lock);
    atomic_store_explicit(&AFTER_WORK(state, lock)->now_serving, ticket + 1, memory_order_release);
    hook_succeeded(state);
    return true;
}

DEFINE_LOCK_RUNS(pass)

const struct structure_code CODE_ticket_lock = {
    locks_create,         arena_free,       .refill = locks_refill, .run = run,
    .check = locks_check, .takes_cw = true, .run_for = run_for};
