#!/usr/bin/env bash
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"

exact=(paper/one-wasted-retry --vary pw=3.55:3.75:0.1)
lfsim sweep "${exact[@]}" >exact.csv
head -1 exact.csv | says pw,throughput,failures_per_success,model_low,model_high,
rows <exact.csv | holds 'map(.pw) == [3.55, 3.65, 3.75] and (.[2] | .f == 2 and .ci_low == "" and .repeats == 1
    and .fails_2 == 1 and (.throughput | near(4 / 9.15; 1e-12)) and (.model_high | near(4 / 7.35; 1e-12)))'

random=(examples/starter --set stop.successes=2000 --vary 'threads=2,5' --vary pw=100:10000:log3 --vary 'retry=reload,reuse')
lfsim sweep "${random[@]}" -j 1 -o whole.csv
lfsim sweep "${random[@]}" -j 5 | cmp - whole.csv
# Five threads that reuse at pw 100 saturate the line: a success every 500 cycles, on any seed.
rows <whole.csv | holds 'length == 12 and (map(.pw) | unique) == [100, 1000, 10000] and .[1].retry == "reuse"
    and all(.kind == "none" and .repeats == 5)
    and (.[7] | [.ci_low, .throughput, .ci_high] == [0.002, 0.002, 0.002])
    and (del(.[7]) | all(.ci_low < .throughput and .throughput < .ci_high))'
lfsim sweep examples/starter --set stop.successes=100 --vary threads=1:8:x2 | rows | holds 'map(.threads) == [1, 2, 4, 8]'
lfsim sweep experiments/counter --set threads=2 | rows | holds 'length == 73 and all(has("threads") | not)'
lfsim sweep paper/expansion --vary 'backoff=none,{"policy":"linear","step":9}' | says '"{""policy"": ""linear"", ""step"": 9}",'
fails 2 'did you mean "threads"' lfsim sweep examples/starter --vary thread=1,2
fails 2 "at threads=0" lfsim sweep examples/starter --vary threads=0:3
fails 2 "ends before it starts" lfsim sweep examples/starter --vary pw=5:1:1
fails 2 "step" lfsim sweep examples/starter --vary pw=1:5:0
fails 2 "limit" lfsim sweep examples/starter --vary pw=0:1e6:1 --vary cw=1:1e6:1
fails 2 "nothing to vary" lfsim sweep examples/starter

seq 5 | parallel --will-cite -q lfsim sweep "${random[@]}" --shard {}/5 -o part-{}.csv
lfsim merge part-{5,3,1,2,4}.csv | cmp - whole.csv
for k in 1 2 3 4; do lfsim sweep "${exact[@]}" --shard $k/4 -o few-$k.csv; done
lfsim merge few-?.csv | cmp - exact.csv
fails 2 "shard 2/5 is missing" lfsim merge part-{1,3,4,5}.csv
fails 2 "repeats shard 1/5" lfsim merge part-?.csv part-1.csv
fails 2 "not a shard" lfsim merge whole.csv
lfsim sweep "${random[@]}" --set seed=2 --shard 5/5 -o foreign.csv
fails 2 "another sweep" lfsim merge part-[1-4].csv foreign.csv
head -2 part-5.csv >short.csv
fails 2 "missing or out of order" lfsim merge part-[1-4].csv short.csv -o whole.csv
lfsim merge part-?.csv | cmp - whole.csv

# The last point would run for hours, so the sweep is always caught unfinished.
slow=(examples/starter --vary 'stop.successes=100,200,300,1e13' --repeats 1 -o slow.csv)
for signal in INT KILL; do
    lfsim sweep "${slow[@]}" 2>log.txt &
    until [[ $(cat slow.csv.*.partial 2>/dev/null | wc -l) == 4 ]]; do sleep 0.05; done
    kill -$signal $!
    if wait $!; then false; fi
    [[ ! -e slow.csv ]]
    fails 2 "another scenario" lfsim sweep "${exact[@]}" -o slow.csv --resume
    rm slow.csv.*.partial
done

# A full disk stops this one in the middle of a row. TSan must not use that disk for its own file.
long=(paper/expansion --vary pw=0:300:1)
lfsim sweep "${long[@]}" -o reference.csv
echo earlier >resumed.csv
(ulimit -f 8 && TMPDIR=/dev/null fails 1 "--resume goes on" lfsim sweep "${long[@]}" -o resumed.csv)
says earlier <resumed.csv
lfsim sweep "${long[@]}" -o resumed.csv --resume 2>&1 | says "resuming after"
cmp reference.csv resumed.csv
[[ -z $(find . -name '*.partial') ]]
