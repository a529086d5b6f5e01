#!/usr/bin/env bash
# A sweep's time and memory, by its size and its jobs. Each figure is the median of 7 runs.
# shellcheck source=tests/bench/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
echo '{"threads": 8, "pw": 0, "cw": 300, "machine": {"rc": 100, "cc": 100}, "start": "spread"}' >exact.json
echo '{"threads": 8, "pw": {"dist": "exponential", "mean": 1}, "cw": 300, "machine": {"rc": 100, "cc": 100}}' >random.json

# timed SCENARIO POINTS JOBS: seconds and KiB.
timed() {
    local step began
    step=$(jq -n "9999 / ($2 - 1) * 1e6 | floor / 1e6")
    began=$EPOCHREALTIME
    hushed /usr/bin/time -f %M -o memory.txt lfsim sweep "$1.json" --vary "pw=1:10000:$step" --jobs "$3" -o out.csv
    echo "$(jq -n "$EPOCHREALTIME - $began") $(cat memory.txt)"
}

heading "Sweeps at 8 threads"
echo "work      points   1 job  2 jobs  speed-up   MiB"
for size in "exact 10000" "exact 100000" "random 200"; do
    read -r work points <<<"$size"
    for _ in {1..7}; do
        echo "$(timed "$work" "$points" 1) $(timed "$work" "$points" 2)"
    done >runs.txt
    printf '%-8s %7d %6.2fs %6.2fs %8.2fx %5.1f\n' "$work" "$points" "$(cut -d' ' -f1 runs.txt | quantile 0.5)" "$(cut -d' ' -f3 runs.txt | quantile 0.5)" \
        "$(awk '{ print $1 / $3 }' runs.txt | quantile 0.5)" "$(awk '{ print $4 / 1024 }' runs.txt | quantile 0.5)"
done
echo "Target: 1.8x on two cores, time in proportion to the points, and flat memory"
