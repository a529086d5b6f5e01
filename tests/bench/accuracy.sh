#!/usr/bin/env bash
# Predictions against this machine: the cross-check, and the advice of `lfsim tune`.
# On a virtual machine, HANDOFF=CYCLES picks the regime.
# shellcheck source=tests/bench/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
heading "Errors on two threads, from calibration alone"
need_two_cores
hushed hwbench crosscheck --threads 2 --machine-out here.json ${HANDOFF:+--handoff "$HANDOFF"}
handoff=$(jq .origin.handoff here.json)
echo "At a hand-off of $handoff cycles. Targets: synthetic 5% and 15%; counter, treiber and ms-queue 10%"

# Each policy from a fraction of a retry to hundreds of them, and longer parallel sections.
candidates=$(jq -nr '[{policy: "none"},
    (range(21) as $i | {policy: "constant", step: (50 * pow(2; $i / 2) | round), jitter: (0, 0.5)}),
    (range(10) as $i | (50 * pow(2; $i)) as $step | {policy: ("linear", "exponential"), $step, max: ($step * 8), jitter: (0, 0.5)}),
    (range(15) as $i | {parallel: (25 * pow(2; $i / 2) | round)})] | map(tojson) | join(",")')

heading "The recommended back-off against the best of 98 on the hardware"
echo "     cw      pw   none  advised  best of all  (shares of the best fair one)"
for loop in "0 100" "100 100" "300 300" "500 200" "1000 1200" "2000 500"; do
    read -r cw pw <<<"$loop"
    echo "{\"threads\": 2, \"pw\": $pw, \"cw\": $cw}" >loop.json
    advice=$(lfsim tune loop.json --machine here.json --this-load --json | jq -c .best.backoff)
    hushed hwbench sweep loop.json --machine here.json --vary "backoff=$advice,$candidates" --handoff "$handoff" --repeats 61 -o search.csv || continue
    paste <(column throughput search.csv) <(column fairness search.csv) <(column least_share search.csv) |
        awk -v cw="$cw" -v pw="$pw" -v advice="$advice" '
            NR == 1 { advised = $1; next } NR == 2 { none = $1 }
            $1 > best { best = $1 } $2 >= 0.9 && $3 >= 0.5 && $1 > fair { fair = $1 }
            END { printf "%7d %7d %6.2f %8.2f %12.2f  %s\n", cw, pw, none / fair, advised / fair, best / fair, advice }'
done
echo "Target: advised at least 0.95"
