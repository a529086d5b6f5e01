#!/usr/bin/env bash
# `lfsim run` beside SystemC, on one core. Whole commands are timed. The two take turns, and each
# figure is a median over the rounds.
# shellcheck source=tests/bench/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
ROUNDS=${ROUNDS:-11}
SECONDS_A_RUN=0.4
SYSTEMC_ATTEMPTS=2500000
export SC_COPYRIGHT_MESSAGE=DISABLE
cpu=$(taskset -cp $$ | sed 's/.*[ ,-]//')

# Runs a command with its output in out.txt, and prints the seconds that it took.
seconds() {
    local began=$EPOCHREALTIME
    hushed taskset -c "$cpu" "$@" >out.txt
    awk -v began="$began" -v ended="$EPOCHREALTIME" 'BEGIN { print ended - began }'
}

# ours SUCCESSES OPTION...: prints the seconds, the attempts and the failures per success.
ours() {
    echo "$(seconds lfsim run loop.json --json --set "stop.successes=$1" "${@:2}")" \
        "$(jq -r '"\(.attempts) \(.failures_per_success)"' out.txt)"
}

# cell THREADS MEAN_PW OPTION...: prints the rates of SystemC and lfsim, their ratio, and the
# failures per success of each.
cell() {
    local successes=1000 round field
    echo "{\"threads\": $1, \"pw\": {\"dist\": \"exponential\", \"mean\": $2}, \"cw\": 300,
        \"machine\": {\"rc\": 100, \"cc\": 100}}" >loop.json
    for round in 1 2 3; do
        successes=$(ours "$successes" "${@:3}" |
            awk -v had="$successes" -v want="$SECONDS_A_RUN" '{ printf "%d", had * want / $1 }')
    done
    for ((round = 0; round < ROUNDS; round++)); do
        echo "$(seconds bench_systemc "$1" "$2" "$SYSTEMC_ATTEMPTS") $(tail -1 out.txt)" \
            "$(ours "$successes" "${@:3}")"
    done | awk -v attempts="$SYSTEMC_ATTEMPTS" \
        '{ theirs = attempts / $1; own = $5 / $4; print theirs / 1e6, own / 1e6, own / theirs, $3, $6 }' >rounds.txt
    for field in 1 2 3 4 5; do
        cut -d' ' -f"$field" rounds.txt | quantile 0.5
    done | xargs
}

# table NAME TARGET: of the cells on standard input, each after its threads and its mean pw.
table() {
    awk -v name="$1" -v target="$2" '
        BEGIN { print "\n" name }
        { logs += log($5); printf "%7d %8d %8.1f %8.1f %6.1fx  %.2f, %.2f\n", $1, $2, $3, $4, $5, $6, $7 }
        END { printf "  geometric mean %.1fx%s\n", exp(logs / NR), target ? " (target " target "x)" : "" }'
}

# contended NAME TARGET OPTION...
contended() {
    local threads
    for threads in 8 64; do
        echo "$threads $((threads * 250)) $(cell "$threads" $((threads * 250)) "${@:3}")"
    done | table "$1" "$2"
}

heading "Engine: millions of simulated attempts per second"
echo "threads  mean pw  SystemC    lfsim   ratio  failures per success (SystemC, lfsim)"
for threads in 8 64 1024; do
    for pw in $((threads * 250)) $((threads * 1500)); do
        echo "$threads $pw $(cell "$threads" "$pw")"
    done
done | table "Serialized, constant cw, no back-off: the same model as SystemC's" 26

backoff=(--set 'backoff={"policy": "exponential", "step": 500, "max": 32000, "jitter": 1}')
random_cw=(--set 'cw={"dist": "exponential", "mean": 300}')
coherent=(--set machine.memory=coherent)
contended "Serialized, exponential back-off with jitter" 6 "${backoff[@]}"
contended "Serialized, random cw" 6 "${random_cw[@]}"
contended "Coherent, back-off" 3 "${coherent[@]}" "${backoff[@]}"
contended "Coherent, random cw" 3 "${coherent[@]}" "${random_cw[@]}"
contended "Coherent, with a calibrated machine's noise" 0 "${coherent[@]}" \
    --set machine.noise=0.15 --set machine.hold_noise=0.5 --set machine.exclusive_read=true
contended "The plain engine, on the first case" 0 --engine plain
