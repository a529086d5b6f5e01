#!/usr/bin/env bash
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"

lfsim predict paper/one-wasted-retry --json | holds '.high.f == 1 and .low.f == 2 and .caveats == []
    and (.high.throughput | near(4 / 7.35; 1e-12)) and (.low.threads_in_loop | near(4 * 5.4 / 9.15; 1e-12))
    and .peak.pw == 0 and (.peak.throughput | near(1 / 1.8; 1e-12)) and .range.most_wasted == 1'
lfsim predict examples/starter --json | holds '.peak.pw == 7 * 500 and .peak.backoff == 3500 - 2000'
lfsim predict errata/shorter-loop-fails --json | holds '.reduced.loop == 1 and .reduced.pw == 10 and .reduced.rlw == 10'
lfsim predict examples/starter --set retry=reuse --set backoff.policy=linear --set backoff.step=9 >notes.txt
for caveat in "Work is random" "r = 0" "reuse" "back-off" "not bounds" "tells whether a pause"; do
    says "$caveat" <notes.txt
done
for edge in threads=1 threads=65536 machine.cc=0 pw=0 cw=1e8; do
    lfsim predict examples/starter --set $edge --json | holds '.corrected.throughput > 0 and .low.throughput > 0 and .high.throughput >= .low.throughput and .peak.pw >= 0'
done

# The answer leads with our own estimate, and a sweep has the same.
lfsim predict examples/starter --set threads=32 >crowded.txt
head -1 crowded.txt | says "estimates 3,147 cycles"
says "156% of the line's time" <crowded.txt
lfsim predict examples/starter | says "no clear gain"
lfsim sweep examples/starter --vary threads=32 | rows | holds ".[0] | (keys_unsorted[-1] == \"model_corrected\")
    and .model_corrected == $(lfsim predict examples/starter --set threads=32 --json | jq .corrected.throughput)
    and (.model_corrected / .throughput | near(1; 0.02))"
lfsim predict errata/collapse --json | holds '.corrected | (.calm | near(0.00188; 0.02)) and .saturated == .throughput
    and (.saturated | near(0.0004; 0.02))'
lfsim predict errata/collapse --set start=spread --json | holds '.corrected.throughput | near(0.00188; 0.005)'

lfsim verify paper/added-thread-reorders --json | holds '.checks | all(.violations == 0) and any(.name == "added-thread-reorders")'
lfsim verify examples/starter --json | holds '.checks | map(.name) == ["smallest-fixed-point"]
    and .[0].printed_name == "Theorem 3"'
fails 1 "violated" lfsim verify --as-printed --cases 500 -o found
says "reaches each f from f- to f+ (errata 2 and 5)" <stdout.txt
says "Replay: lfsim verify --as-printed found/seed-reaches-f.json" <stdout.txt
for file in found/*.json; do
    fails 1 "violated" lfsim verify --as-printed "$file" -o again
    lfsim verify "$file" >/dev/null
done

# The errata, in order.
lfsim run errata/printed-starts --json | holds '.cycle.f == 2'
lfsim run paper/fewest-failures --json | holds '.cycle.f == 1'
lfsim explore errata/whole-root --json | holds '.outcomes | length == 1 and .[0].f == 1 and .[0].share == 1'
for pair in whole-root:seed-reaches-f negative-gap:gap-theorem-if shorter-loop-fails:only-longest-loop-fails tied-gap:gap-theorem-ties \
    shorter-loop-fails:loops-as-one defeated-seed:seed-reaches-f overbooked-line:line-has-time large-remainder:most-wasted-reached; do
    fails 1 "violated" lfsim verify --as-printed "errata/${pair%:*}" --json
    holds ".checks | any(.name == \"${pair#*:}\" and .violations > 0)" <stdout.txt
    lfsim verify "errata/${pair%:*}" >/dev/null
done
lfsim run errata/shorter-loop-fails --json | holds '.loops[0].failures_per_success > 0'
lfsim explore errata/starvation | says "can starve a thread"
lfsim run errata/defeated-seed --json | holds '.cycle.f != 1'
lfsim predict errata/collapse --json | holds '.low.throughput | near(0.00188; 0.005)'
lfsim explore errata/collapse --starts 4 --json | holds '.collapses and (.outcomes[-1].throughput | near(0.0004; 0.01))'
lfsim run errata/tied-gap --json | holds '.failures > 0'
lfsim run errata/tied-gap --set 'start=[0,2]' --json | holds '.failures == 0'
lfsim predict errata/overbooked-line --json | holds '.line_load > 1.5 and (1 / .average.throughput | near(1974; 0.001))'
lfsim run errata/overbooked-line --json | holds '1 / .throughput | near(3100; 0.02)'
lfsim explore errata/large-remainder --json | holds '.outcomes | map(.f) | max == 1'

# Each outcome's start replays it.
lfsim explore paper/one-wasted-retry --json -j 1 >one.json
lfsim explore paper/one-wasted-retry --json -j 3 | cmp - one.json
holds '(.outcomes | map(.f)) == [1, 2] and (.outcomes | map(.share) | add | near(1; 1e-9)) and (.collapses | not)' <one.json
for i in 0 1; do
    lfsim run paper/one-wasted-retry --set "start=$(jq -c ".outcomes[$i].start" one.json)" --json |
        holds ".throughput == $(jq ".outcomes[$i].throughput" one.json)"
done
