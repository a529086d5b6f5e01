#!/usr/bin/env bash
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"

lfsim run paper/one-wasted-retry | tr '\n' ' ' |
    says "(2,4)-cyclic: each thread fails twice per success, once inevitably and once wastefully; the best start is 24% faster"
(($(lfsim run paper/one-wasted-retry | wc -l) <= 24))
lfsim run paper/one-wasted-retry --json | holds '.failures_per_success == 2 and (.throughput | near(4 / 9.15; 1e-12))
    and (.cycle | .kind == "cyclic" and .f == 2 and .period == 9.15 and .wasted == 1 and .q == 2 and .lagging_time == 1
        and .order == [0, 1, 2, 3] and .gaps == [0.6, 1.05, 0.15, 0.15])
    and .range.f_min == 1 and .range.f_max == 2 and .attempts == .successes + .failures'
for drawn in fewest-failures added-thread-in-order added-thread-reorders added-thread-transient; do
    lfsim run "paper/$drawn" --json | holds '.cycle.f == 1'
done
lfsim run paper/expansion --json --set 'start=[0,40]' --set pw=0 | holds '.cycle.kind == "starving" and .starved == 1 and .cycle.f == null'

# Every form of start.
echo '{"threads": 9, "pw": 8.1, "cw": 1}' >loop.json
lfsim run loop.json --json --set start=spread | holds '.cycle.f == 0'
lfsim run loop.json --json --set start.cyclic=2 | holds '.cycle.f == 2 and .cycle.wasted == 2'
lfsim run loop.json --json --set start=burst | holds '.cycle.kind == "cyclic"'
lfsim run loop.json --set start.cyclic=7 2>&1 >/dev/null | says "only 0 to 2"

# Random work: the same bytes on each run and from each engine, and other bytes from another seed.
lfsim init stack.json 2>/dev/null
fails 2 "exists already" lfsim init stack.json
lfsim run stack.json --json >first.json
lfsim run - --json --engine plain <stack.json | cmp - first.json
[[ $(lfsim run stack.json --json --set seed=2) != "$(cat first.json)" ]]
holds '.cycle.kind == "none" and .confidence_interval.low < .throughput and .throughput < .confidence_interval.high
    and (.shares | add | near(1; 1e-9)) and (.consecutive_failures | add | near(1; 1e-9))
    and .latency.p50 <= .latency.p99 and .latency.p99 <= .latency.max and .expansion.cas > 0' <first.json

# A machine file is relative to its scenario, and --set applies after --machine.
mkdir folder
echo '{"rc": 10, "cc": 20, "unit": "ns"}' >folder/machine.json
echo '{"threads": 1, "pw": 65, "cw": 5, "machine": "machine.json"}' >folder/one.json
lfsim run folder/one.json --json | holds '.throughput == 0.01 and .ops_per_ms == 10000'
lfsim run loop.json --json --set threads=1 --set machine.cc=0.9 --machine folder/machine.json | holds '.cycle.period == 20'

fails 2 'did you mean "run"?' lfsim rnu
fails 2 'did you mean "--json"?' lfsim run loop.json --jsno
fails 2 'run needs SCENARIO' lfsim run
fails 2 'absent.json' lfsim run absent.json
fails 2 'loop.json: --set: machine.cas: unknown key' lfsim run loop.json --set machine.cas=1
fails 2 'limit of exact time' lfsim run loop.json --set stop.successes=1e15 --set pw=1e9
