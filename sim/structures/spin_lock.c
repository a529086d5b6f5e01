/* A test-and-test-and-set lock. Any thread may take it, and only its holder releases it. A thread
 * reads until the lock looks free, and then tries to set it with a CAS. One that finds it taken is
 * a failure, and backs off. The word says only whether the lock is held now, so ABA does no harm.
 */
#include "locks.h"

HOT bool pass(struct loop_state *state, struct lock_style style) {
    struct lock *lock = lock_of(state);
    hook_begin(state, 0);
    for (;;) {
        while (atomic_load_explicit(&AFTER_WORK(state, lock)->held, memory_order_relaxed))
            spin_once(state, style);
        uintptr_t unheld = 0;
        if (hook_cas(state, &AFTER_WORK(state, lock)->held, &unheld, 1))
            break;
        if (!hook_retry(state))
            return false;
    }
    update_under_lock(state, style, lock);
    atomic_store_explicit(&AFTER_WORK(state, lock)->held, 0, memory_order_release);
    hook_succeeded(state);
    return true;
}

DEFINE_LOCK_RUNS(pass)

const struct structure_code CODE_spin_lock = {
    locks_create,         arena_free,       .refill = locks_refill, .run = run,
    .check = locks_check, .takes_cw = true, .run_for = run_for};
