/* The system's mutex, with its default attributes. Any thread may lock it, and only its holder
 * unlocks it. A thread that finds it held sleeps in the kernel, so the scenario's back-off does not
 * apply. Nothing here compares a word, so ABA cannot happen. */
#include "locks.h"

HOT bool pass(struct loop_state *state, struct lock_style style) {
    struct lock *lock = lock_of(state);
    hook_begin(state, 0);
    pthread_mutex_lock(&AFTER_WORK(state, lock)->mutex);
    wait_for_call(state);
    update_under_lock(state, style, lock);
    pthread_mutex_unlock(&AFTER_WORK(state, lock)->mutex);
    wait_for_call(state);
    hook_succeeded(state);
    return true;
}

DEFINE_LOCK_RUNS(pass)

static void *create(struct structure options, struct structure_memory memory) {
    struct locks *locks = locks_create(options, memory);
    for (int i = 0; locks && i < locks->addresses; i++)
        pthread_mutex_init(&locks->all[i].mutex, NULL);
    return locks;
}

static void destroy(void *shared) {
    struct locks *locks = shared;
    for (int i = 0; i < locks->addresses; i++)
        pthread_mutex_destroy(&locks->all[i].mutex);
    arena_free(locks);
}

const struct structure_code CODE_mutex = {create,
                                          destroy,
                                          .refill = locks_refill,
                                          .run = run,
                                          .check = locks_check,
                                          .takes_cw = true,
                                          .run_for = run_for,
                                          .sleeps = true};
