#!/usr/bin/env bash
# Groups, shared lines and staged back-off on real cores. hwbench checks the elements itself.
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"
has_two_cores || skip "needs two cores"
cases=$SOURCE/tests/cases
measure() { hwbench run "$@" --repeats 3 --json; }

measure "$cases/slow-and-fast.json" --set groups.1.threads=1 --set groups.0.cw=20000 |
    holds '[.groups[].name] == ["bulk", "single"] and .groups[1].throughput > .groups[0].throughput
        and .groups[0].latency.max > 10000'
measure "$cases/take-and-drop.json" --set threads=2 | holds '.successes > 0'
measure "$cases/spin-then-sleep.json" --set threads=2 | holds '.successes > 0'

for structure in treiber ms-queue; do
    echo '{"pw": 300, "groups": [{"threads": 1, "operation": "push", "pw": 3000},
        {"threads": 1, "operation": "pop"}]}' >pair.json
    measure pair.json --set structure=$structure | holds '.ran_empty == 0 and all(.groups[]; .throughput > 0)'
    measure pair.json --set structure=$structure --set groups.0.operation=push-pop \
        --set backoff.give_up=1 | holds '.groups[0].throughput > 0'
done

[[ $SANITIZE != *thread* ]] || exit 0
# Group 1 fails once in each operation, whatever the other thread does.
cat >fails.c <<'END'
#include <lfsim/workload.h>
static _Atomic long done;
void lfsim_operation(int thread) { if (lfsim_group() == 0 || lfsim_backoff(1)) done++; }
bool lfsim_check(int64_t operations) { return done == operations; }
END
echo '{"pw": 100, "machine": {"unit": "ns"}, "groups": [{"threads": 1}, {"threads": 1}]}' >two.json
measure two.json --code fails.c --set backoff.give_up=1 |
    holds '[.groups[].given_up] == [0, 1] and .groups[1].throughput == 0 and .given_up > 0'
for wait in yield sleep; do
    measure two.json --code fails.c --set backoff.policy=constant --set backoff.step=200000 \
        --set backoff.wait=$wait | holds '.groups[1].latency.p50 > 190000'
done
