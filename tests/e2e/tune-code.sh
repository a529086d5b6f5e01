#!/usr/bin/env bash
# On two sockets the fastest settings are all a little unfair, and the search must get past them.
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"
needs_executor
is_optimised || skip "the search is long, and e2e.tune runs the same code"

stack=(--code "$SOURCE/configs/examples/stack.c" --machine xeon-8375c --set threads=64
    --set 'pw={"dist": "exponential", "mean": 2000}')
lfsim tune "${stack[@]}" --json >tuned.json
holds '.best.throughput > 5 * .baseline.throughput and (.best.starves | not) and .best.worst_share >= 0.9
    and .simulations < 1400' <tuned.json
lfsim run "${stack[@]}" --set "backoff=$(jq -c .best.backoff tuned.json)" --set seed=99 \
    --set stop.successes=400000 --json |
    holds ".fairness > 0.9 and .least_share > 0.5 and (.throughput | near($(jq .best.throughput tuned.json); 0.05))"

# A lock's shares are uneven in short runs with or without a back-off, which must not hide long waits.
if is_optimised; then
    cat >lock.c <<'END'
#include <immintrin.h>
#include <lfsim/workload.h>
#include <stdatomic.h>
static _Alignas(64) atomic_int lock;
static _Alignas(64) long guarded;
void lfsim_operation(int thread) {
    for (int failures = 1; atomic_exchange(&lock, 1); failures++)
        for (lfsim_backoff(failures); atomic_load_explicit(&lock, memory_order_relaxed);)
            _mm_pause();
    guarded++;
    lfsim_critical_work();
    atomic_store_explicit(&lock, 0, memory_order_release);
}
END
    lfsim tune --code lock.c --set threads=16 --set cw=100 --machine epyc-7r13 --json |
        holds '.ranking[0].throughput > 2 * .baseline.throughput'
fi
