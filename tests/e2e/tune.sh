#!/usr/bin/env bash
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"

lfsim tune errata/collapse --json >tuned.json
holds '(.baseline.throughput | near(0.0004; 0.01)) and (.best.throughput | near(0.00188; 0.01)) and (.best.starves | not)
    and (.ranking | map(.throughput_worst) | . == (sort | reverse))' <tuned.json
lfsim run errata/collapse --set "backoff=$(jq -c .best.backoff tuned.json)" --set seed=99 --json |
    holds '(.throughput | near(0.00188; 0.02)) and .fairness > 0.9'
{
    echo '#include <math.h>'
    echo 'void spin(double); int try_once(void); double random_from_0_to_1(void);'
    echo "void operation(void) { $(jq -r .code tuned.json) }"
} | cc -x c -Wall -Werror -fsyntax-only -

lfsim tune paper/expansion --set pw=100000 --set start=spread | says "No back-off is best"
# A winner that comes straight back keeps the line for itself if the others wait long enough.
greedy=(examples/starter --set threads=4 --set pw=0 --set cw=10 --json)
lfsim tune "${greedy[@]}" | holds '.best.fairness >= .baseline.fairness and .best.least_share > 0'
lfsim tune "${greedy[@]}" --allow-starvation | holds '.best.starves and .best.throughput > 1.5 * .baseline.throughput'
lfsim tune paper/one-wasted-retry --vary pw=3.7,3.8 | says "over the range"
