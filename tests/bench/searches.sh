#!/usr/bin/env bash
# What the commands that search cost, in CPU seconds. With RELEASE, that build runs at the same time.
# shellcheck source=tests/bench/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
need_executor
stack=$root/configs/examples/stack.c
echo '{"threads": 64, "pw": {"dist": "exponential", "mean": 2000}, "machine": "xeon-8375c"}' >stack.json
mkdir ours release

# search FOLDER LFSIM ARGUMENT...: leaves FOLDER/seconds.txt, and the output in FOLDER/out.txt.
search() (
    cd "$1"
    cpu_seconds "${@:2}" --jobs 1 >seconds.txt
)

# row LABEL TARGET ARGUMENT...
row() {
    [[ -z $RELEASE ]] || search release "$RELEASE/lfsim" "${@:3}" &
    # This build runs again and again meanwhile, so that both meet the same load on the host.
    : >runs.txt
    until [[ -s runs.txt && ! -e /proc/$! ]]; do
        search ours lfsim "${@:3}"
        cat ours/seconds.txt >>runs.txt
    done
    wait $!
    awk '{ sum += $1 } END { print sum / NR }' runs.txt >ours/seconds.txt
    printf '%-26s %6.1f s' "$1" "$(<ours/seconds.txt)"
    [[ -z $RELEASE ]] || paste {ours,release}/seconds.txt |
        awk -v target="$2" '{ printf "; the release %.1f s: %.1f times as fast (target %s)", $2, $2 / $1, target }'
    echo
}

# compare_advice THREADS: both builds' advice in this build's simulator, since their machines differ.
compare_advice() {
    local build
    for build in ours ${RELEASE:+release}; do
        hushed lfsim run stack.json --code "$stack" --set "threads=$1" --set "stop.successes=$((4000 * $1))" \
            --set "backoff=$(jq -c .best.backoff "$build/out.txt")" --json |
            jq -r --arg whose "$build" --argjson none "$(jq .baseline.throughput ours/out.txt)" \
                '"  \($whose): a gain of \(.throughput / $none * 10 | round / 10), with a fairness of \(.fairness * 100 | round / 100)"'
    done
}

heading "Searches"
row "report --code, 64 threads" 8 report ../stack.json --code "$stack" -o report.html
for threads in 64 256; do
    row "tune --code, $threads threads" 5 tune ../stack.json --code "$stack" --set "threads=$threads" --json
    compare_advice $threads
    row "alternatives, $threads threads" 2 alternatives examples/starter --machine xeon-8375c --set "threads=$threads"
    cp ours/seconds.txt "alternatives-$threads.txt"
done
paste alternatives-{64,256}.txt | awk '{ printf "alternatives takes %.1f times as long on 4 times the threads (target 4)\n", $2 / $1 }'
