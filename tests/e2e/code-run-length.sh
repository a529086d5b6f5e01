#!/usr/bin/env bash
# Runs of code last long enough for what happens only now and then.
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"
needs_executor
echo '{"threads": 8, "pw": 300, "machine": "xeon-8375c"}' >eight.json

# The lock is held for 70,000 multiplications, or over 200,000 cycles, in every 1,024 operations, whichever thread makes them.
cat >batch.c <<'END'
#include <lfsim/workload.h>
#include <pthread.h>
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local unsigned count;
unsigned long state = 3;
void lfsim_operation(int thread) {
    if (++count % 1024 != 0)
        return;
    pthread_mutex_lock(&lock);
    for (int i = 0; i < 70000; i++)
        state *= state;
    pthread_mutex_unlock(&lock);
}
END
lfsim run eight.json --code batch.c --json | holds '.throughput < 1.1 * 1024 / 200000 and .wait_share > 0.5'

# A ticket lock on shared CPUs runs fast until the first thread is preempted, with or without a cure.
cat >ticket.c <<'END'
#include <lfsim/workload.h>
#include <sched.h>
static _Alignas(64) _Atomic unsigned next, serving;
void lfsim_operation(int thread) {
    unsigned ticket = next++;
    while (serving != ticket)
        sched_yield();
    serving = ticket + 1;
}
END
if is_optimised; then
    lfsim run eight.json --code ticket.c --set machine.cpus=4 --set pw=580 --json | holds '.cures | length > 0 and all(.gain < 10)'
fi

# Threads that wait only for a CPU have no line to blame.
echo 'static _Thread_local volatile int own; void lfsim_operation(int thread) { own += thread; }' >private.c
lfsim run eight.json --code private.c --set machine.cpus=2 --set pw=30000 >private.txt
says 'for a CPU.' <private.txt
[[ $(<private.txt) != *'source line'* ]]

# The two ends of this ring stay apart only while neither is delayed at all. The machine is a Zen 3's
# calibration, and that core gave 10 to 73 million messages a second.
echo '{"threads": 2, "pw": 0, "stop": {"successes": 40000}, "machine": {"memory": "coherent", "rc": 93, "cc": 103,
    "hit_read": 5, "hit_cas": 7.2, "flight": 45, "hold": 4, "noise": 0.18, "hold_noise": 0.44, "ghz": 2.445,
    "family": "zen3", "read_ahead": true, "costs": {"pause": 59, "cycle": 0.7545}}}' >two.json
lfsim run two.json --code "$SOURCE/tests/workloads/tight/ring-vyukov.c" --json |
    holds '([.throughput, .with_little_work | values] | min) * 2445 < 100'
lfsim sweep two.json --code "$SOURCE/tests/workloads/tight/ring-vyukov.c" --vary pw=0,200 2>warnings.txt >/dev/null
grep -F 'at 1 point (pw=0) the throughput rests on timing to the cycle' warnings.txt
lfsim run two.json --code "$SOURCE/tests/workloads/tight/counter-ticket.c" --json | holds 'has("with_little_work") | not'
