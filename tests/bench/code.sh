#!/usr/bin/env bash
# Simulated code against this machine, and the speed and the memory of simulating it.
# On a virtual machine, HANDOFF=CYCLES picks the regime.
root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
# shellcheck source=tests/bench/common.sh
source "$root/tests/bench/common.sh"
[[ $(uname -m) == x86_64 ]] || { echo "Skipped: simulating code needs an x86-64 host." && exit 0; }
workloads=$root/tests/workloads
ROUNDS=3
export SC_COPYRIGHT_MESSAGE=DISABLE
cpu=$(taskset -cp $$ | sed 's/.*[ ,-]//')

echo '{"threads": 64, "pw": {"dist": "exponential", "mean": 1000},
    "machine": {"memory": "coherent", "rc": 100, "cc": 100}}' >many.json

# simulate WORKLOAD OPERATIONS: prints the accesses, and the seconds of the whole command.
simulate() {
    hushed /usr/bin/time -f %e -o seconds.txt taskset -c "$cpu" \
        lfsim run many.json --code "$workloads/$1" --set "stop.successes=$2" --json >run.json
    echo "$(jq .accesses run.json) $(<seconds.txt)"
}

# A short run and a long one take the same time to compile, so their difference leaves it out.
heading "Boost's queue on 64 threads, beside SystemC: millions a second on one core"
for ((round = 0; round < ROUNDS; round++)); do
    short=$(simulate boost-queue.cpp 100)
    long=$(simulate boost-queue.cpp 300000)
    echo "$short $long $(taskset -c "$cpu" bench_systemc 64 16000 1500000 | tail -1)"
done | awk '{ ours = ($3 - $1) / ($4 - $2); print ours / 1e6, $5 / 1e6, ours / $5 }' >speeds.txt
median() { cut -d' ' -f"$1" speeds.txt | quantile 0.5; }
printf 'lfsim %.1f accesses, SystemC %.1f attempts: %.1fx (target 2x)\n' "$(median 1)" "$(median 2)" "$(median 3)"

heading "Concurrency Kit's ticket lock: simulated accesses"
echo "threads  an operation  over threads"
for threads in 8 16 32 64 128; do
    hushed lfsim run many.json --code "$workloads/ck-ticket.c" --set threads=$threads \
        --set stop.successes=20000 --set warmup=0 --json |
        jq -r '[.accesses, .successes] | @tsv' |
        awk -v threads=$threads '{ printf "%7d %13.1f %13.2f\n", threads, $1 / $2, $1 / $2 / threads }'
done
echo "Target: the last column does not grow"

# `time` reports the largest process, and the code runs in a child. So this adds up the peaks of
# lfsim's processes, which counts their shared pages twice and leaves the compiler out.
# peak_mib COMMAND...
peak_mib() {
    "$@" >/dev/null 2>log.txt &
    local parent=$! pid
    while [[ -e /proc/$parent ]]; do
        for pid in $parent $(cat /proc/$parent/task/*/children); do
            awk -v pid="$pid" '$1 == "Name:" && $2 != "lfsim" { exit } $1 == "VmHWM:" { print pid, $2 }' "/proc/$pid/status"
        done
        sleep 0.01
    done >peaks.txt 2>/dev/null || true
    wait $parent || { cat log.txt >&2 && return 1; }
    awk '{ last[$1] = $2 } END { for (pid in last) sum += last[pid]; printf "%.0f\n", sum / 1024 }' peaks.txt
}

heading "Peak memory on 1,024 threads, with the process that runs the code"
for name in boost-queue.cpp ck-ticket.c; do
    mib=$(peak_mib lfsim run many.json --code "$workloads/$name" --set threads=1024 --set stop.successes=2048)
    printf '%-20s %5d MiB (target 512)\n' "$name" "$mib"
done

# check NAME SCENARIO OPTION...: prints a row, and adds its points' errors to errors.txt.
check() {
    hushed hwbench sweep "${@:2}" --vary pw=50,100,200,300,500,750,1000,1500,2500 --repeats 21 \
        ${HANDOFF:+--handoff "$HANDOFF"} -o measured.csv --machine-out here.json &&
        hushed lfsim compare "$2" measured.csv "${@:3}" --machine here.json -o points.csv >/dev/null ||
        return 1
    paste <(column coherent points.csv) <(column throughput points.csv) |
        awk '{ error = 100 * ($1 / $2 - 1); print (error < 0 ? -error : error) }' >own.txt
    cat own.txt >>errors.txt
    quantile 0.5 <own.txt >>medians.txt
    printf '%-20s %8.0f %6.1f%% %6.1f%%\n' "$1" "$(jq .origin.handoff here.json)" \
        "$(quantile 0.5 <own.txt)" "$(quantile 1 <own.txt)"
}

# table FILE...: each is a workload, or a scenario that names a shipped structure.
table() {
    local file name measured=0
    rm -f errors.txt medians.txt
    echo "                     hand-off  median   worst"
    for file in "$@"; do
        name=${file##*/}
        if [[ $file == *.json ]]; then
            jq -s '.[0] + .[1] + {detail: "code"}' "$file" two.json >structure.json
            check "${name%.json}" structure.json
        else
            check "$name" two.json --code "$file"
        fi && measured=$((measured + 1)) || printf '%-20s not measured\n' "$name"
    done
    ((measured > 0))
    printf '%d of %d measured. Median %.1f%% (target 7%%), 90th percentile %.1f%% (20%%), largest median %.1f%% (15%%)\n' \
        $measured $# "$(quantile 0.5 <errors.txt)" "$(quantile 0.9 <errors.txt)" "$(quantile 1 <medians.txt)"
}

echo '{"threads": 2, "pw": 1000}' >two.json
heading "Errors of simulated code on two threads, from calibration alone"
need_two_cores
table "$workloads"/*.c* "$root"/configs/structures/*.json
heading "The same, for held-out code that the simulator was not tuned on"
table "$workloads"/held-out/*.c*
