#!/usr/bin/env bash
# hwbench itself: how true its work is, how well a sweep repeats, and how long one takes.
# shellcheck source=tests/bench/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
echo '{"threads": 2, "pw": 0, "cw": 0}' >loop.json

heading "Work on one thread: what adding it adds to a pass, in cycles"
hushed hwbench sweep loop.json --set threads=1 --set cw=100 --vary pw=0,20,100,500,2000,10000 -o work.csv
paste <(column pw work.csv) <(column throughput work.csv) | awk 'NR == 1 { base = 1 / $2; next } { printf "%8d asked %10.1f measured\n", $1, 1 / $2 - base }'
echo "Target: within 2% or 10 cycles"

heading "Two sweeps of 32 contended points"
need_two_cores
grid=(loop.json --vary 'cw=0,100,500,2000' --vary pw=0:1400:200)
for _ in 1 2 3; do
    began=$EPOCHREALTIME
    hushed hwbench sweep "${grid[@]}" -o first.csv
    seconds=$(jq -n "$EPOCHREALTIME - $began")
    handoff=$(column handoff first.csv | sed -n 1p)
    hushed hwbench sweep "${grid[@]}" --handoff "$handoff" -o second.csv || continue
    paste <(column throughput first.csv) <(column throughput second.csv) | awk '{ d = 100 * ($2 / $1 - 1); print d < 0 ? -d : d }' >differences.txt
    printf 'hand-off %s, then %s cycles: %.1f s; differ by %.1f%% in the median, %.1f%% at worst\n' "$handoff" "$(column handoff second.csv | sed -n 1p)" \
        "$seconds" "$(quantile 0.5 <differences.txt)" "$(quantile 1 <differences.txt)"
done
echo "Target: under 20 s, and within 3% in the median"
