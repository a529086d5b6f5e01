# shellcheck shell=bash
# Sourced by each benchmark, which then runs in an empty folder.
# RELEASE may name the folder of an earlier build's programs, for the ratios to them.
set -euo pipefail
export LC_ALL=C
root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
RELEASE=${RELEASE:+$(realpath "$RELEASE")}
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

heading() {
    printf '\n%s, on %s CPUs of%s\n' "$1" "$(nproc)" "$(sed -n 's/^model name[^:]*://p' /proc/cpuinfo | sed -n 1p)"
}

# quantile SHARE: of the numbers on standard input.
quantile() {
    sort -g | awk -v share="$1" '{ values[NR] = $1 } END { print values[int(share * (NR - 1) + 1.5)] }'
}

# column NAME FILE: from a CSV whose quoted cells hold no quotes but doubled ones.
column() {
    sed 's/"[^"]*"/_/g' "$2" | awk -F, -v name="$1" 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next } { print $at[name] }'
}

need_two_cores() {
    (($(hwbench topology --json | jq '.threads | length') >= 2)) || { echo "Skipped: needs two cores." && exit 0; }
}

# Shows what a command says on standard error only if it fails.
hushed() {
    "$@" 2>log.txt || { cat log.txt >&2 && return 1; }
}

need_executor() {
    [[ $(uname -m) == x86_64 ]] || { echo "Skipped: simulating code needs an x86-64 host." && exit 0; }
}

# cpu_seconds COMMAND...: user and system, with its children's. Its output goes to out.txt.
cpu_seconds() {
    hushed /usr/bin/time -f '%U %S' -o time.txt "$@" >out.txt && awk '{ print $1 + $2 }' time.txt
}

# The factors of error of lines with two numbers. A missing or zero one counts as 100 times off.
factors() {
    awk '{ print ($1 > 0 && $2 > 0 ? ($1 > $2 ? $1 / $2 : $2 / $1) : 100) }'
}

# calibrate CYCLES: makes here.json a calibration, if possible at that hand-off; null allows any.
# The benchmarks share one for each regime, for an hour. HANDOFF=CYCLES allows only that regime.
calibrate() {
    local kept=$root/build/calibrations file
    mkdir -p "$kept"
    find "$kept" -name '*.json' \( -mmin +60 -o ! -newer "$(command -v hwbench)" \) -delete
    for file in "$kept"/*.json; do
        if [[ -f $file ]] && jq -e --argjson wanted "${HANDOFF:-$1}" \
            '$wanted == null or (.origin.handoff / $wanted | . > 0.8 and . < 1.25)' "$file" >/dev/null; then
            cp "$file" here.json
            return
        fi
    done
    hushed hwbench calibrate --repeats 41 ${HANDOFF:+--handoff "$HANDOFF"} -o here.json >/dev/null
    cp here.json "$kept/$(jq .origin.handoff here.json).json"
}

# in_regime FUNCTION ARGUMENT...: calls a function that measures with `measure`. If the machine has
# left the regime of here.json, it is called again with a calibration of the new one.
in_regime() {
    local try now
    for try in 1 2 3 4; do
        "$@" 2>failure.txt && return
        now=$(sed -n 's/.* is at \([0-9]*\) cycles now.*/\1/p' failure.txt)
        if ((try == 4)) || [[ -z $now ]]; then break; fi
        calibrate "$now"
    done
    cat failure.txt >&2
    return 1
}

# measure SCENARIO OPTION...: prints the real throughput, in the regime of here.json.
measure() {
    hushed hwbench run "$@" --repeats 31 --handoff "$(jq .origin.handoff here.json)" --patience 2 --json >measured.json &&
        jq .throughput measured.json
}

# simulate SCENARIO OPTION...: prints the throughput on here.json, or 0, and leaves simulated.json.
simulate() {
    if hushed lfsim run "$@" --machine here.json --json >simulated.json; then jq .throughput simulated.json; else echo 0; fi
}

# compare_row WORKLOAD REAL SIMULATED: prints a row, whose factor of error is added to factors.txt.
compare_row() {
    echo "$2 $3" | factors >>factors.txt
    echo "${1##*/} $(jq -r '"\(.origin.handoff) \(.ghz)"' here.json) $2 $3" |
        awk '{ printf "%-26s %8.0f %10.2f %10.2f %7.2f\n", $1, $2, 1e3 * $3 * $4, 1e3 * $3 * $5, ($4 > 0 ? $5 / $4 : 0) }'
}

# against_hardware SCENARIO WORKLOAD...: a row for each.
against_hardware() {
    local file real
    printf '%-26s %8s %10s %10s %7s\n' "millions a second" hand-off measured simulated ratio
    for file in "${@:2}"; do
        real=$(in_regime measure "$1" --code "$file" --cflags -lm) || { printf '%-26s not measured\n' "${file##*/}" && continue; }
        compare_row "$file" "$real" "$(simulate "$1" --code "$file" --cflags -lm)"
    done
    printf '%d of %d measured. ' "$(wc -l <factors.txt)" $(($# - 1))
}
