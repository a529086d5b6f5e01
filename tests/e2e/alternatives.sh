#!/usr/bin/env bash
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"

# shellcheck disable=SC2016
row='def row($name): .alternatives[] | select(.name == $name); '
loop=(examples/starter --set threads=8 --set pw=1000)
lfsim alternatives "${loop[@]}" --json --jobs 1 -o points.csv >one.json
lfsim alternatives "${loop[@]}" --json --jobs 3 -o chart.svg | cmp - one.json
holds '(.alternatives | map(.throughput) | . == (sort | reverse))
    and (.alternatives | map(.structure) | unique) == ["fetch-add", "maximum", "mcs-lock", "mutex",
        "sharded-counter", "spin-lock", "synthetic", "ticket-lock"]
    and all(.alternatives[]; .backoff.policy and .latency_p99 > 0 and .fairness > 0)
    and (.notes | test("replaces the machine.*no noise.*cw of 300 cycles"))
    and (.costs | test("preempted")) and (.answer | test("If the update is only an addition"))' <one.json
# One thread does pw and cw in turn, whatever guards the update. Shards do not get in each other's way.
holds "$row"'all(row("your loop", "MCS lock", "ticket lock").points[0].throughput; near(1 / 1300; 0.1))
    and (row("sharded counter").throughput | near(8 / 1000; 0.1)) and row("your loop").wins_from == null' <one.json
says "MCS lock" <chart.svg
grep -v '^"' points.csv | rows | holds 'map(select(.structure == "mutex").threads) == [1, 2, 3, 4, 6, 8]'

# With next to no contention, the differences are noise.
lfsim alternatives examples/starter --set threads=2 --set pw=1000000 --json |
    holds '(.answer | startswith("Keep your loop")) and all(.alternatives[]; .wins_from == null)'

# A push and a pop are two critical sections, with one pw between them.
lfsim alternatives structures/treiber-push-pop --set threads=2 --set pw=20000 --json |
    holds '(.alternatives | map(.structure) | index("elimination-stack") and (index("fetch-add") | not))
        and all(.alternatives[]; .points[0].throughput | near(1 / 20000; 0.05))
        and (.notes | test("taken 2 times")) and .lock_cw == 0'

fails 2 "has no latencies" lfsim alternatives examples/starter --set 'machine={"memory": "ideal"}'
echo '{"threads": 2, "machine": "paper-xeon", "loops": [{"pw": 900, "cw": 9}, {"pw": 900, "cw": 9}]}' >two.json
fails 2 "--set loops=null" lfsim alternatives two.json
lfsim report two.json -o two.html
says "Not compared" <two.html
lfsim report examples/starter --set threads=2 -o report.html
says "MCS lock" <report.html
