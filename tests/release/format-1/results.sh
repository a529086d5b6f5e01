#!/usr/bin/env bash
# Prints what the programs on PATH answer, as a line of JSON for each command. Run it in a copy of
# saved/. expected.jsonl is its output with the programs of release 1.0.0 (commit 9a6ee46), and must
# never be made with later ones.
set -Eeuo pipefail
here=$(dirname "${BASH_SOURCE[0]}")

# ask KIND COMMAND...: the kinds are those of `essentials` in results.jq.
ask() {
    printf '\036%s\037%s\037' "$1" "${*:2}"
    "${@:2}" 2>stderr.txt || {
        echo "failed: ${*:2}"$'\n'"$(<stderr.txt)" >&2
        return 1
    }
}

ask_all() {
    local command name machine short=(--set stop.successes=100000)
    for command in run timeline trace predict verify explore sweep merge plot tune report paper fit \
        compare import list init schema; do
        ask options lfsim $command --help
    done
    for command in topology calibrate run trace sweep paper crosscheck; do
        ask options hwbench $command --help
    done

    for name in paper/{added-thread-{in-order,reorders,transient},expansion,fewest-failures,one-wasted-retry} \
        errata/{collapse,defeated-seed,negative-gap,printed-starts,shorter-loop-fails,starvation,tied-gap,whole-root}; do
        ask exact lfsim run "$name" --json
        ask exact lfsim predict "$name" --json
    done
    for name in examples/starter structures/{counter,ms-queue,skiplist-pq,treiber-{pop,pop-miss,push-pop}}; do
        ask close lfsim run "$name" "${short[@]}" --json
        ask exact lfsim predict "$name" --json
    done
    ask exact lfsim trace paper/expansion
    ask keys lfsim verify paper/one-wasted-retry --json

    for machine in calibrated.json fitted.json imported.json; do
        ask close lfsim run examples/starter --machine $machine "${short[@]}" --json
    done
    ask exact lfsim sweep loop.json --set start=burst --vary threads=2,8 --vary pw=100:3000:700
    ask exact lfsim merge part-1.csv part-2.csv
    ask close lfsim compare loop.json measured.csv --machine calibrated.json --json
    ask keys lfsim fit loop.json measured.csv --memory serialized --json
    ask exact lfsim import matrix.csv --json
    ask keys lfsim tune loop.json --json
    ask keys lfsim explore loop.json --json
    # saved/ holds the .partial file of this sweep.
    ask close lfsim sweep loop.json --machine calibrated.json --set stop.successes=20000 --vary pw=0:2100:300

    # One thread, so that one core is enough.
    ask keys hwbench topology --json
    ask keys hwbench run loop.json --set threads=1 --repeats 3 --json
    ask keys hwbench sweep loop.json --set threads=1 --vary pw=600,900 --repeats 3
    ask keys hwbench trace loop.json --set threads=1
}

ask_all | jq -L "$here" -Rsc 'include "results";
    split("\u001e")[1:][] | split("\u001f") as [$kind, $command, $text]
    | {$command, $kind, result: ($text | essentials($kind))}'
