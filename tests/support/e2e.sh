# shellcheck shell=bash
# Sourced by each end-to-end test, which then runs in an empty folder and stops at the first failure.
set -Eeuo pipefail
trap 'echo "FAILED at ${BASH_SOURCE[0]}:$LINENO: $BASH_COMMAND" >&2' ERR
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
export LSAN_OPTIONS=suppressions=$SOURCE/tests/support/leaks.txt:print_suppressions=0
# A sanitizer's report must not pass for one of the product's own exit statuses.
export ASAN_OPTIONS=exitcode=99:fast_unwind_on_malloc=1:intercept_tls_get_addr=0 UBSAN_OPTIONS=exitcode=99
# Each run of simulated code forks, which copies the page tables of ASan's quarantine.
ASAN_OPTIONS+=:quarantine_size_mb=16
# The OpenMP runtime is not instrumented; its Archer tool tells TSan about its barriers.
export TSAN_OPTIONS=exitcode=99:ignore_noninstrumented_modules=1

# holds FILTER: the JSON on standard input satisfies a jq filter. `near` compares within a share.
holds() {
    local json
    json=$(cat)
    jq -e 'def near($want; $share): (. - $want | fabs) <= $share * ($want | fabs); '"$1" <<<"$json" >/dev/null || {
        echo "does not hold: $1"$'\n'"${json:0:3000}" >&2
        return 1
    }
}

# says TEXT: standard input contains it.
says() {
    local text
    text=$(cat)
    [[ $text == *"$1"* ]] || {
        echo "expected \"$1\" in: ${text:0:3000}" >&2
        return 1
    }
}

# lacks PATTERN FILE...: no line matches.
lacks() {
    local status=0
    grep -E "$@" || status=$?
    ((status == 1))
}

# fails STATUS TEXT COMMAND...: it exits so, with the text on standard error.
fails() {
    local status=0
    "${@:3}" >stdout.txt 2>stderr.txt || status=$?
    ((status == $1)) || {
        echo "status $status, not $1, from: ${*:3}"$'\n'"$(cat stderr.txt)" >&2
        return 1
    }
    says "$2" <stderr.txt
}

# rows: a CSV without quoted cells, as a JSON list of objects.
rows() {
    jq -Rn '(input | split(",")) as $names
        | [inputs | split(",") | [$names, map(tonumber? // .)] | transpose | map({(.[0]): .[1]}) | add]'
}

# skip REASON: ends the test, which CTest then lists as skipped.
skip() {
    echo "SKIPPED: $1"
    exit 77
}

# A simulation takes several times as long under a sanitizer. A check of accuracy is left out there,
# or has fewer cases, if other checks run the same code.
is_optimised() {
    [[ -z $SANITIZE ]]
}

# sized FULL SMALL: the first in the optimised build, and the second under a sanitizer.
sized() {
    if is_optimised; then echo "$1"; else echo "$2"; fi
}

has_two_cores() {
    (($(hwbench topology --json | jq '.threads | length') >= 2))
}
