/* Real arithmetic between the read and the CAS: several hundred cycles of it. */
#include <lfsim/workload.h>
#include <stdatomic.h>

static struct { _Alignas(128) _Atomic uint64_t word; } state;

static uint64_t next_state(uint64_t x) {
    for (int round = 0; round < 150; round++)
        x = (x ^ x >> 29) * 0xbf58476d1ce4e5b9 + 1;
    return x;
}

void lfsim_operation(int thread) {
    (void)thread;
    uint64_t seen = atomic_load(&state.word);
    for (int failures = 1; !atomic_compare_exchange_strong(&state.word, &seen, next_state(seen));
         failures++) {
        lfsim_backoff(failures);
        seen = atomic_load(&state.word);
    }
}
