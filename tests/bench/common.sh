# shellcheck shell=bash
# Sourced by each benchmark, which then runs in an empty folder.
set -euo pipefail
export LC_ALL=C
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
