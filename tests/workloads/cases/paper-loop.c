/* The paper's retry loop, which the engine simulates too. */
#include <lfsim/workload.h>
#include <stdatomic.h>

static _Alignas(128) _Atomic int64_t word;

void lfsim_operation(int thread) {
    (void)thread;
    for (int failures = 1;; failures++) {
        int64_t seen = atomic_load(&word);
        lfsim_critical_work();
        if (atomic_compare_exchange_strong(&word, &seen, seen + 1))
            return;
        lfsim_backoff(failures);
    }
}

bool lfsim_check(int64_t operations) {
    return word == operations;
}
