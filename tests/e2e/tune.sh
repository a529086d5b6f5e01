#!/usr/bin/env bash
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"

lfsim tune errata/collapse --json >tuned.json
holds '(.baseline.throughput | near(0.0004; 0.01)) and (.best.throughput | near(0.00188; 0.01)) and (.best.starves | not)
    and (.ranking | map(.throughput_worst) | . == (sort | reverse))' <tuned.json
lfsim run errata/collapse --set "backoff=$(jq -c .best.backoff tuned.json)" --set seed=99 --json |
    holds '(.throughput | near(0.00188; 0.02)) and .fairness > 0.9'
jq -r .code tuned.json | cc -x c -Wall -Werror -DLFSIM_GHZ=2 -I "$SOURCE/sim/include" -fsyntax-only -
holds '.pseudocode | contains("failure")' <tuned.json

lfsim tune paper/expansion --set pw=100000 --set start=spread --json |
    holds '(.answer | startswith("No back-off is best")) and (.needs_alternative | not) and .best.worst_share == 1'
# A winner that comes straight back keeps the line for itself if the others wait long enough.
greedy=(examples/starter --set threads=4 --set pw=0 --set cw=10 --this-load --json)
lfsim tune "${greedy[@]}" | holds '.best.fairness >= .baseline.fairness and .best.least_share > 0'
lfsim tune "${greedy[@]}" --allow-starvation | holds '.best.starves and .best.throughput > 1.5 * .baseline.throughput'
if is_optimised; then
    # Gains that were passed over are named, so that nobody concludes that there are none.
    lfsim tune examples/starter --set threads=16 --set pw=0 --set cw=100 --json |
        holds '.best == .baseline and (.answer | test("times as fast at this load.*--this-load.*--allow-starvation"))'
fi
lfsim tune paper/one-wasted-retry --vary pw=3.7,3.8 | says "over the range"

# is_safe THREADS WORK SCENARIO...: a sweep on another seed, at loads that are not on the ladder,
# finds no loss above a tenth, and a gain at the most threads.
is_safe() {
    local sweep=(lfsim sweep "${@:3}" --set seed=77 --set stop.successes=8000 --vary "threads=$1" --vary "pw=$2")
    lfsim tune "${@:3}" --json >safe.json
    holds '.best.worst_share >= 0.9 and .best.more_threads.gain > 1.01 and .best.throughput > 1.3 * .baseline.throughput
        and (.load_gains.by_threads | .[0].threads == 1 and .[-1].threads > 1)' <safe.json
    {
        "${sweep[@]}" --set "backoff=$(jq -c .best.backoff safe.json)" | rows
        "${sweep[@]}" | rows
    } | jq -s 'transpose | map(.[0].throughput / .[1].throughput)' | holds 'min >= 0.9 and max > 1.2'
}
calibrated=(--machine "$SOURCE/tests/release/format-1/9a6ee46/saved/calibrated.json")
is_safe 1,2,3,5,7,9,13 2000,3300,4700,6100,11000 examples/starter --set threads=16 "${calibrated[@]}"
holds '.answer | test("step [0-9.]+ (ns|µs)")' <safe.json
if is_optimised; then
    is_safe 1,2,3,5,7,9,13 2000,2700,3700,5100,9000 examples/starter --set threads=16
    is_safe 1,3,5,7,11,13 2000,2666,3540,4683,6182 examples/starter --set threads=16 --set pw=2000
fi

# For one load a long pause is best. One thread then needs pause + pw + rlw for an operation.
# shellcheck disable=SC2016
lfsim tune examples/starter --set threads=16 --set pw=2000 --this-load --json | holds '
    .best.backoff.parallel as $pause | (.best.worst_share | near(2500 / (2500 + $pause); 0.01))
    and .best.worst_share < 0.5 and .best.worst_load.threads == 1 and (.answer | contains("this load only"))'

# No back-off lifts the limit of one success a retry.
lfsim tune examples/starter --set threads=4 --set pw=500 --set machine.memory=ideal --json |
    holds '.needs_alternative and (.answer | test("not the cure.*lfsim alternatives"))'

# What is printed is what was simulated, over a range and whatever its order.
range=(examples/starter --set pw=2000 --this-load --json)
lfsim tune "${range[@]}" --vary threads=2,8,16 >range.json
lfsim sweep examples/starter --set pw=2000 --set stop.successes=30000 --vary threads=2,8,16 \
    --set "backoff=$(jq -c .best.backoff range.json)" | rows |
    holds "map(.throughput | log) | add / length | exp | near($(jq .best.throughput range.json); 0.03)"
holds '.code != "" and all(.ranking[]; (.backoff | contains({model: true}) | not) and .backoff.policy != "model")' <range.json

if is_optimised; then
    # Sixteen threads collapse and eight do not, and few settings are both fair and safe for the two.
    lfsim tune examples/starter --vary threads=8,16 --json |
        holds '.best.worst_share >= 0.9 and (.best.starves | not) and .best.throughput > 1.1 * .baseline.throughput'
    # Short runs make every fast setting look unfair here, and full runs do not.
    lfsim tune examples/starter --set threads=32 --set cw=50 --set pw.mean=500 --json |
        holds '(.best.starves | not) and .best.throughput > 4 * .baseline.throughput'
fi

# pause_of OPTIONS...: the best pause for two threads, which is one that keeps them from meeting.
# A thread that gives up at once never waits, so nothing else is searched.
pause_of() {
    lfsim tune examples/starter --set threads=2 --set pw=0 --set machine.memory=coherent \
        --set backoff.give_up=1 --this-load --json "$@" |
        jq '.ranking[] | select(.policy == "pause").backoff.parallel'
}
[[ $(pause_of --set machine.noise=0.01 --vary cw=100,900) == "$(pause_of --set machine.noise=0.01 --vary cw=900,100)" ]]
exact=$(pause_of --set machine.noise=0 --set machine.hold_noise=0)
for noise in machine.noise=0.0001 machine.hold_noise=0.0001 'cw={"dist": "uniform", "min": 299.9, "max": 300.1}'; do
    pause_of --set machine.noise=0 --set machine.hold_noise=0 --set "$noise" | holds ". - $exact | near(25; 0.25)"
done

# With several loops the pause comes once in a pass, before the longest.
echo '{"threads": 8, "loops": [{"pw": 300, "cw": 20}, {"pw": 300, "cw": 400}], "machine": {"rc": 100, "cc": 100}}' >two.json
lfsim tune two.json --this-load --json >two-tuned.json
holds '.answer | contains("before loop 1")' <two-tuned.json
lfsim run two.json --set "backoff=$(jq -c .best.backoff two-tuned.json)" --json |
    holds ".throughput | near($(jq .best.throughput two-tuned.json); 0.03)"

# Yielding and sleeping are tried where the machine has their costs, and no more threads than cores.
lfsim tune examples/starter --set threads=3 --set pw=100 --set machine.memory=coherent --set machine.costs.yield=700 \
    --set 'machine.pairs=[[], [100], [100, 100], [100, 100, 100]]' --json | holds '
    (.ranking | map(.backoff | select(has("then")).then | select(has("wait")).wait) | index("yield") != null and index("sleep") == null)
    and ([.ranking[].more_threads.threads | numbers] | unique) == [4]'
