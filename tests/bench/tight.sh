#!/usr/bin/env bash
# Loops with no work between operations: hwbench against a plain loop, and lfsim against hwbench.
# shellcheck source=tests/bench/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
need_executor
workloads=$root/tests/workloads/tight
echo '{"threads": 2, "pw": 0, "stop": {"successes": 40000}}' >two.json

heading "hwbench over a plain loop, on one thread"
cpu=$(hwbench topology --json | jq '.threads[0].cpu')
for name in counter-fetch-add counter-cas-add counter-ttas; do
    "${CC:-cc}" -O2 -fPIC -shared -I"$root/sim/include" "$workloads/$name.c" -o plain.so
    for _ in 1 2 3; do
        echo "$(hushed hwbench run two.json --set threads=1 --code "$workloads/$name.c" --repeats 21 --json |
            jq '.ops_per_ms / 1e6') $(taskset -c "$cpu" bench_plain_loop ./plain.so)"
    done | awk '{ print $1 / $2, 1e3 * $1, 1e3 * $2 }' | sort -g |
        awk -v name=$name 'NR == 2 { printf "%-20s %6.0f over %6.0f million a second: %.2f (target 0.85)\n", name, $2, $3, $1 }'
done

heading "Two threads with no work, each with a calibration of its own"
need_two_cores
printf '%-26s %8s %10s %10s %7s\n' "millions a second" hand-off measured simulated ratio
for file in "$workloads"/*.c*; do
    hushed hwbench sweep two.json --code "$file" --vary threads=2 --repeats 31 -o real.csv --machine-out here.json >/dev/null
    compare_row "$file" "$(column throughput real.csv)" "$(simulate two.json --code "$file")"
done
printf 'Median factor %.2f (target 1.2), worst %.2f (2.5)\n' "$(quantile 0.5 <factors.txt)" "$(quantile 1 <factors.txt)"
