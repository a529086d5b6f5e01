#!/usr/bin/env bash
# hwbench itself runs on three simulated cores, so its probes that need three are run, and their true
# values are known.
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"
needs_executor
is_optimised || skip "a sanitizer's own runtime is not simulated"
for overlap in 0.2 0.8; do
    lfsim exec --cpus 3 --machine xeon-8375c --set machine.noise=0.02 --set "machine.read_overlap=$overlap" \
        -- hwbench calibrate --repeats 3 -o "$overlap.json" >/dev/null 2>"$overlap.txt" &
done
wait
for overlap in 0.2 0.8; do
    holds "(.read_overlap - $overlap | fabs) < 0.15 and .origin.threads == 3" <"$overlap.json"
done
