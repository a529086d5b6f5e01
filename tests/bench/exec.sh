#!/usr/bin/env bash
# The executor's speed and memory. Times are CPU seconds of whole commands.
# shellcheck source=tests/bench/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
need_executor
workloads=$root/tests/workloads
"${CXX:-c++}" -O2 -g -pthread "$root/tests/programs/benchmarks/boost-queue.cpp" -o boost-queue
awk 'BEGIN { for (x = 1; n++ < 700000;) { x = x * 16807 % 2147483647; printf "%x%s", x % 4099 * (x % 7), (x % 11 ? " " : "\n") } }' >text.txt

# one_thread LABEL COMMAND...
one_thread() {
    local native ours peer=0
    native=$(for _ in 1 2 3; do cpu_seconds "${@:2}"; done | quantile 0.5)
    ours=$(cpu_seconds lfsim exec -- "${@:2}")
    if command -v valgrind >/dev/null; then
        peer=$(cpu_seconds valgrind --tool=cachegrind --cache-sim=yes --cachegrind-out-file=cachegrind.txt "${@:2}")
    fi
    echo "$native $ours $peer" | awk -v label="$1" '{
        printf "%-14s native %.2f s, lfsim %.2f s: %.1f times native (target 10)", label, $1, $2, $2 / $1
        if ($3 > 0) printf "; Cachegrind %.2f s: %.2f times as fast (target 2)", $3, $3 / $2
        print "" }'
}

heading "lfsim exec on one thread"
one_thread "Boost's queue" ./boost-queue 1 5000000
one_thread "xz -1" xz -1 -T1 -c text.txt

echo '{"threads": 64, "pw": {"dist": "exponential", "mean": 1000},
    "machine": {"memory": "coherent", "rc": 100, "cc": 100}}' >many.json

# workload_misses LFSIM OPERATIONS: prints the misses and the seconds.
workload_misses() {
    local seconds
    seconds=$(cpu_seconds "$1" run many.json --code "$workloads/boost-queue.cpp" --set "stop.successes=$2" --set warmup=0 --json)
    echo "$(jq '[.sites[].misses] | add' out.txt) $seconds"
}

# miss_rate LFSIM: in millions a second. The difference of two runs leaves the compiler out, and a
# run before them fills any cache of compiled code.
miss_rate() {
    workload_misses "$1" 100 >/dev/null
    echo "$(workload_misses "$1" 20000) $(workload_misses "$1" 400000)" | awk '{ print ($3 - $1) / ($4 - $2) / 1e6 }'
}

heading "Boost's queue on 64 threads: millions of misses a second"
seconds=$(cpu_seconds lfsim exec -o exec.json -- ./boost-queue 64 1000)
program=$(jq "[.sites[].misses] | add / $seconds / 1e6" exec.json)
workload=$(miss_rate lfsim)
printf 'lfsim exec %.2f, lfsim run --code %.2f\n' "$program" "$workload"
if [[ $RELEASE ]]; then
    miss_rate "$RELEASE/lfsim" | awk -v program="$program" -v workload="$workload" '{
        printf "The release %.2f: exec has %.2f times that (target 1.5), and --code %.2f (target 1)\n", $1, program / $1, workload / $1 }'
fi

heading "Concurrency Kit's ticket lock: simulated accesses"
echo "threads  an operation  over threads"
for threads in 8 32 128; do
    hushed lfsim run many.json --code "$workloads/ck-ticket.c" --set threads=$threads \
        --set stop.successes=500 --set warmup=0 --json |
        jq -r '[.accesses, .successes] | @tsv' |
        awk -v threads=$threads '{ printf "%7d %13.1f %13.2f\n", threads, $1 / $2, $1 / $2 / threads }'
done
echo "Target: the last column does not grow"

descendants() {
    local child children=()
    echo "$1"
    read -ra children -d '' < <(cat "/proc/$1"/task/*/children) || true
    for child in "${children[@]}"; do descendants "$child"; done
}

# peak_mib COMMAND...: the most that it and its descendants were seen to hold together, with shared
# pages counted in each. `time` would report only the largest process. It is stopped after
# 30 s, which is said.
peak_mib() {
    timeout 30 "$@" >/dev/null 2>log.txt &
    local parent=$! status=0
    while [[ -e /proc/$parent ]]; do
        descendants $parent | sed 's|.*|/proc/&/status|' | xargs cat |
            awk '$1 == "Name:" { compiles = $2 ~ /^(cc1|clang|as$|ld)/ } $1 == "VmHWM:" && !compiles { sum += $2 } END { print sum / 1024 }' || true
        sleep 0.05
    done >peaks.txt 2>/dev/null
    wait $parent || status=$?
    ((status == 0 || status == 124)) || { cat log.txt >&2 && return 1; }
    printf '%5.0f MiB (target 512)' "$(quantile 1 <peaks.txt)"
    ((status == 0)) || printf ', in its first 30 s'
}

heading "Peak memory on 1,024 threads, with the process that runs the code"
for name in boost-queue.cpp ck-ticket.c; do
    mib=$(peak_mib lfsim run many.json --code "$workloads/$name" --set threads=1024 --set stop.successes=2048 --set warmup=0)
    printf '%-20s %s\n' "$name" "$mib"
done
