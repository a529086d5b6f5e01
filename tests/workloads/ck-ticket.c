/* Concurrency Kit's ticket lock (libck-dev) around a counter on another line. */
#define CK_USE_CC_BUILTINS 1
#include <ck_spinlock.h>
#include <lfsim/workload.h>

static struct {
    _Alignas(128) ck_spinlock_ticket_t lock;
    _Alignas(128) int64_t count;
} shared;

void lfsim_operation(int thread) {
    (void)thread;
    ck_spinlock_ticket_lock(&shared.lock);
    shared.count++;
    ck_spinlock_ticket_unlock(&shared.lock);
}

bool lfsim_check(int64_t operations) {
    return shared.count == operations;
}
