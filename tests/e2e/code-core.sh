#!/usr/bin/env bash
# What a core does besides missing: it prefetches, forwards its stores, and turns back from a sleep.
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"
needs_executor
echo '{"threads": 2, "pw": 0, "stop": {"successes": 2000}, "machine": {"memory": "coherent",
    "rc": 1000, "cc": 1000, "hit_read": 4, "hit_cas": 10, "flight": 500, "hold": 0, "ghz": 1}}' >two.json

# Thread 0 writes 64 lines, and thread 1 then reads them, each after the one before has come.
cat >walk.c <<'END'
#include <lfsim/workload.h>
#include <stdatomic.h>
static _Alignas(64) volatile long lines[64 * STRIDE][8];
static _Alignas(128) atomic_int turn;
void lfsim_operation(int thread) {
    while (turn != thread)
        if (!lfsim_running())
            return;
    for (long at = 0; at < 64 * STRIDE; at += STRIDE)
        if (thread == 0)
            lines[at][0] = 0;
        else
            at += lines[at][0];
    turn = !thread;
}
END
cycles_of_two_operations() {
    lfsim run two.json --code walk.c --cflags "-DSTRIDE=$1" --set stop.successes=20 --json | jq '2 / .throughput'
}
cycles_of_two_operations 5 | holds '. > 64000 and . < 72000'
cycles_of_two_operations 1 | holds '. > 64000 / 3 and . < 64000 / 2'

# Only a core that forwards its buffered stores without the line can go on while the line is away.
racy=(two.json --code "$SOURCE/tests/workloads/tight/counter-racy-add.c" --json)
forwarding=$(lfsim run "${racy[@]}" --set machine.family=skylake | jq .throughput)
lfsim run "${racy[@]}" --set machine.family=zen3 | holds ".throughput < $forwarding / 2"

# Thread 1 wakes thread 0, PAUSES after it has seen it set out to sleep.
cat >relay.c <<'END'
#include <immintrin.h>
#include <lfsim/workload.h>
#include <linux/futex.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>
static _Alignas(128) atomic_int sleeps;
void lfsim_operation(int thread) {
    if (thread == 0) {
        for (sleeps = 1; sleeps && lfsim_running();)
            syscall(SYS_futex, &sleeps, FUTEX_WAIT_PRIVATE, 1, NULL, NULL, 0);
        return;
    }
    while (!sleeps && lfsim_running())
        continue;
    for (int i = 0; i < PAUSES; i++)
        _mm_pause();
    sleeps = 0;
    syscall(SYS_futex, &sleeps, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
}
END
relay() {
    lfsim run two.json --code relay.c --cflags "-DPAUSES=$1" --set stop.successes=100 --json \
        --set 'machine.costs={"pause": 1000, "switch": 5000, "wake": 100000, "wake_call": 0, "yield": 100}' |
        jq '2 / .throughput'
}
relay 1 | holds '. > 5000 and . < 15000'
relay 10 | holds '. > 110000 and . < 120000'

# The work after an operation hides its last instructions from the throughput, but not from its latency.
echo '{"threads": 1, "pw": 2000, "detail": "code", "stop": {"successes": 500}, "machine": "xeon-8375c"}' >alone.json
for structure in counter sharded-counter ticket-lock; do
    lfsim run alone.json --set structure=$structure --json | holds '.latency.p50 > 14 and .latency.p50 < 50'
done

# A value that goes through memory from one operation to the next holds the next back, however its
# address is computed. Eight multiplications in a row take 24 cycles.
cat >chain.c <<'END'
#include <lfsim/workload.h>
static unsigned long indexed[64][16];
static _Thread_local unsigned long own;
void lfsim_operation(int thread) {
    unsigned long x = STATE;
    x *= x, x *= x, x *= x, x *= x, x *= x, x *= x, x *= x, x *= x;
    STATE = x + 1;
}
END
for state in 'indexed[thread][0]' own; do
    lfsim run alone.json --set pw=0 --code chain.c --cflags "-DSTATE=$state" --json | holds '1 / .throughput > 24'
done

# With no work, a shipped loop is as fast as a user's own, and a little work makes it no faster.
cat >counter.c <<'END'
#include <lfsim/workload.h>
#include <stdatomic.h>
static _Atomic long count;
void lfsim_operation(int thread) {
    long seen = count;
    while (!atomic_compare_exchange_weak(&count, &seen, seen + 1))
        continue;
}
END
for machine in xeon-8375c epyc-7r13; do
    rate() { lfsim run alone.json --set pw=0 --set cw=0 --machine $machine "$@" --json | jq .throughput; }
    jq -n "[$(rate --code counter.c), $(rate), $(rate --set structure=mcs-lock), $(rate --set structure=mcs-lock --set pw=1)]" |
        holds '.[1] / .[0] > 0.85 and .[1] / .[0] < 1.15 and .[3] <= .[2]'
done
