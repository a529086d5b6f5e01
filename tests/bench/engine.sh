#!/usr/bin/env bash
# The engine beside SystemC, on one core. The two take turns, and each figure is a median.
# shellcheck source=tests/bench/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
ROUNDS=11
export SC_COPYRIGHT_MESSAGE=DISABLE
cpu=$(taskset -cp $$ | sed 's/.*[ ,-]//')

# ours THREADS MEAN_PW ATTEMPTS ENGINE MACHINE
ours() {
    local per_success=$(($2 < 500 * $1 ? $1 * 3 / 4 : 1))
    taskset -c "$cpu" bench_engine "{\"threads\": $1, \"pw\": {\"dist\": \"exponential\", \"mean\": $2}, \"cw\": 300,
        \"machine\": {\"rc\": 100, \"cc\": 100, $5}, \"stop\": {\"successes\": $(($3 / per_success))}}" "$4"
}

median() {
    cut -d' ' -f"$1" <<<"$samples" | quantile 0.5
}

heading "Engine: millions of simulated attempts per second"
for threads in 8 64 1024; do
    for pw in $((threads * 250)) $((threads * 1500)); do
        samples=$(for ((round = 0; round < ROUNDS; round++)); do
            echo "$(taskset -c "$cpu" bench_systemc "$threads" "$pw" 1500000 | tail -1)" \
                "$(ours "$threads" "$pw" 20000000 fast '')" "$(ours "$threads" "$pw" 1000000 plain '')" \
                "$(ours "$threads" "$pw" 6000000 fast '"memory": "coherent"')"
        done)
        echo "$threads $pw $(median 1) $(median 3) $(median 5) $(median 2) $(median 4) $(median 7)" \
            "$(awk '{ print $7 / $3 }' <<<"$samples" | quantile 0.5)"
    done
done | awk '
    BEGIN { print "threads  mean pw  SystemC    lfsim   ratio    plain  coherent (share)  failures per success (SystemC, lfsim)" }
    {
        ratio = $4 / $3; logs += log(ratio); if (NR == 1 || ratio < least) least = ratio
        printf "%7d %8d %8.1f %8.1f %6.1fx %8.1f %9.1f  (%.2f)  %.2f, %.2f\n", $1, $2, $3 / 1e6, $4 / 1e6, ratio, $5 / 1e6, $8 / 1e6, $9, $6, $7
    }
    END { printf "Geometric mean %.1fx (target 20x); least %.1fx (target 8x)\n", exp(logs / NR), least }'
