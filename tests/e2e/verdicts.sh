#!/usr/bin/env bash
# Long waits, unfinished operations, the limits that warnings name, and verdicts that rest on ties.
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"
cp "$SOURCE/tests/cases/slow-and-fast.json" .
jq '.times_in = "ns"' "$SOURCE/tests/cases/tight.json" >tight.json

# Two sockets of four cores.
jq -rn 'range(8) as $a | [range(8) as $b | if $b >= $a then ""
    elif ($a < 4) == ($b < 4) then 35 + ($a + $b) % 3 else 110 end] | join(",")' >matrix.csv
lfsim import matrix.csv -o noisy.json | says "assumed"
holds '.noise > 0 and .hold_noise > 0' <noisy.json
# Hits and a hold that are fixed shares of a far miss make exact ties.
jq 'del(.noise, .hold_noise, .hit_read, .hit_cas, .flight, .hold, .crowding, .exclusive_read)
    | .rc = 110 | .cc = 110' noisy.json >exact.json

# A default run outlasts a wait that it can afford.
wait_for() {
    echo "backoff={\"policy\":\"constant\",\"step\":$1}"
}
lfsim run tight.json --machine noisy.json --set "$(wait_for 100000)" --json 2>stderr.txt |
    holds '.longest_wait == 100000 and .time - .warmup >= 2000000 and (.too_short or .capped | not)'
lacks -v "is an estimate" stderr.txt
# A wait that never happens does not count.
lfsim run tight.json --machine noisy.json --set threads=1 --set "$(wait_for 1e9)" --json |
    holds '.longest_wait < 1000 and (.too_short | not)'

# The losers wait from the warm-up to the end. The cap on precision is not what ended the run.
lfsim run tight.json --machine noisy.json --set machine.hold_gap=0 --set "$(wait_for 1e9)" --json 2>stderr.txt |
    holds '.too_short and .limit == "long_wait" and (.capped | not) and .unfinished >= 7
        and .failures == 7 and .failures_per_success > 0 and .latency.max > 0.95 * .time
        and .latency.p50 < 100 and (.answer | contains("too short"))'
says "stop.time=20000000000" <stderr.txt
lacks "stop.precision" stderr.txt
fails 0 "stop comes too soon" lfsim run tight.json --machine noisy.json --set "$(wait_for 100000)" \
    --set stop.time=500000
fails 0 "the run is too short" lfsim sweep tight.json \
    --machine noisy.json --set "$(wait_for 1)" --set stop.precision=0.05 --vary backoff.step=100,1000000000
says "at 1 point (backoff.step=1000000000" <stderr.txt
fails 0 "cap of 1000 attempts" lfsim run tight.json --machine noisy.json --set stop.max_attempts=1000
lacks "never" stdout.txt

lfsim run slow-and-fast.json --json 2>/dev/null | holds '.too_short and .limit == "stop"
    and .groups[0].latency.max > 19000000 and (.answer | contains("\"bulk\" starves"))'
jq 'del(.stop) | .groups[0].cw = 200000' slow-and-fast.json >open.json
lfsim run open.json --json | holds '(.too_short | not) and .time - .warmup >= 20 * 200000'

# Without noise one thread wins every tie. The exact figures stay, and the verdict is the noisy one.
tie=(tight.json --machine exact.json --set start=burst)
lfsim run "${tie[@]}" --json | holds '.cycle.kind == "starving" and .starved > 0 and .rests_on_tie
    and .with_noise.starved == 0 and (.answer | contains("exact tie") and (contains("never") | not))'
lfsim run tight.json --machine noisy.json --json | holds '.starved == 0 and .with_noise == null'
lfsim explore "${tie[@]}" --json | holds '.rests_on_tie and (.starves | not)'
fails 0 "rests on an exact tie" lfsim sweep "${tie[@]}" --vary pw=2,5000
fails 2 "only with machine.cpus=" lfsim run tight.json --machine noisy.json --set threads=50
lfsim run tight.json --machine noisy.json --set threads=50 --set machine.pairs=null \
    --set machine.cores=null --set stop.successes=5000 2>stderr.txt >/dev/null
says "machine.topology.sockets=13" <stderr.txt
lacks warning stderr.txt

# The paper's memories keep their ties, unless the machine was measured.
lfsim run errata/starvation --json | holds '.starved > 0 and (.rests_on_tie | not) and .with_noise == null'
echo '{"threads": 2, "pw": 0, "cw": 10, "start": "burst",
    "machine": {"memory": "ideal", "rc": 50, "cc": 50, "origin": {"kind": "fitted"}}}' >fitted.json
lfsim run fitted.json --json | holds '.starved == 1 and .rests_on_tie and .with_noise.starved == 0'
# With groups the report skips the alternatives, which take long.
jq '{machine, start, groups: [range(2) | {threads: 1, pw: 0, cw: 10}]}' fitted.json >groups.json
lfsim report groups.json -o report.html >/dev/null 2>&1
says "exact tie" <report.html
lacks "can starve|never succeed" report.html

# A retry that is longer than the other's whole pass starves with noise too.
echo '{"machine": {"memory": "coherent", "rc": 20, "cc": 20}, "groups": [
    {"name": "long", "threads": 1, "pw": 0, "cw": 1000},
    {"name": "short", "threads": 1, "pw": 50, "cw": 1}]}' >real.json
lfsim run real.json --json | holds '(.rests_on_tie | not) and .with_noise.starved == 1
    and (.answer | contains("\"long\" starves"))'
lfsim explore real.json --json | holds '.starves and (.rests_on_tie | not)'
lfsim run errata/collapse --set 'machine.origin={"kind":"fitted"}' --json |
    holds '(.rests_on_tie | not) and (.with_noise.throughput / .throughput | near(1; 0.2))'

has_executor || exit 0
code=(tight.json --machine noisy.json --set structure=counter --set detail=code --set stop.precision=0.05)
lfsim run "${code[@]}" --set "$(wait_for 20000)" --json |
    holds '.longest_wait == 20000 and .time - .warmup >= 400000 and (.too_short | not)'
lfsim run "${code[@]}" --set structure=synthetic --set cw=200 --set "$(wait_for 1e9)" --json 2>/dev/null |
    holds '.too_short and .unfinished >= 7 and .failures_per_success > 0 and .latency.max > 0.95 * .time'
cat >sleeper.c <<'END'
#include <lfsim/workload.h>
#include <stdatomic.h>
#include <unistd.h>
static atomic_long words[20];
void lfsim_operation(int thread) {
    if (thread == 0)
        sleep(1);
    for (int i = 0; i < 20; i++)
        atomic_fetch_add(&words[i], 1);
}
END
fails 0 "cap of 10000 accesses" lfsim run tight.json --machine noisy.json --code sleeper.c \
    --set stop.max_attempts=1000 --json
holds '.limit == "accesses" and .too_short and .longest_wait >= 1e9' <stdout.txt
