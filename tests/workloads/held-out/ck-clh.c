/* Concurrency Kit's CLH lock around a counter on another line. */
#define CK_USE_CC_BUILTINS 1
#include <ck_spinlock.h>
#include <lfsim/workload.h>

static struct {
    _Alignas(128) ck_spinlock_clh_t *lock;
    _Alignas(128) int64_t count;
} shared;
static struct { _Alignas(128) ck_spinlock_clh_t node; } nodes[1025];
static _Thread_local ck_spinlock_clh_t *own;

void lfsim_setup(int threads) {
    ck_spinlock_clh_init(&shared.lock, &nodes[threads].node);
}

void lfsim_thread_setup(int thread) {
    own = &nodes[thread].node;
}

void lfsim_operation(int thread) {
    (void)thread;
    ck_spinlock_clh_lock(&shared.lock, own);
    shared.count++;
    ck_spinlock_clh_unlock(&own);
}

bool lfsim_check(int64_t operations) {
    return shared.count == operations;
}
