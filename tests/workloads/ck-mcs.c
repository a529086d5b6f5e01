/* Concurrency Kit's MCS lock (libck-dev) around a counter on another line. */
#define CK_USE_CC_BUILTINS 1
#include <ck_spinlock.h>
#include <lfsim/workload.h>

static struct {
    _Alignas(128) ck_spinlock_mcs_t lock;
    _Alignas(128) int64_t count;
} shared;
static _Thread_local struct { _Alignas(128) struct ck_spinlock_mcs node; } own;

void lfsim_operation(int thread) {
    (void)thread;
    ck_spinlock_mcs_lock(&shared.lock, &own.node);
    shared.count++;
    ck_spinlock_mcs_unlock(&shared.lock, &own.node);
}

bool lfsim_check(int64_t operations) {
    return shared.count == operations;
}
