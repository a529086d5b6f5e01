/* Concurrency Kit's reader-writer lock around a counter: seven reads for each write. */
#define CK_USE_CC_BUILTINS 1
#include <ck_rwlock.h>
#include <lfsim/workload.h>

static struct {
    _Alignas(128) ck_rwlock_t lock;
    _Alignas(128) volatile int64_t count;
} shared;
static _Thread_local unsigned turn;

void lfsim_operation(int thread) {
    (void)thread;
    if (++turn % 8 == 0) {
        ck_rwlock_write_lock(&shared.lock);
        shared.count++;
        ck_rwlock_write_unlock(&shared.lock);
    } else {
        ck_rwlock_read_lock(&shared.lock);
        (void)shared.count;
        ck_rwlock_read_unlock(&shared.lock);
    }
}
