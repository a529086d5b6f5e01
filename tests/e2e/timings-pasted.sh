#!/usr/bin/env bash
# Timings as people paste them: several runs in a file, other renderings, and more threads than CPUs.
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"
# shellcheck source=tests/support/timings.sh
source "$SOURCE/tests/support/timings.sh"
slow='[[1, 0.1], [2, 0.05]]' fast='[[1, 0.1], [2, 0.2]]'
go_slow='BenchmarkA 9 10 ns/op\nBenchmarkA-2 9 20 ns/op\n' go_fast='BenchmarkA 9 10 ns/op\nBenchmarkA-2 9 5 ns/op\n'

# Different things stay apart.
fails 2 'BenchmarkGet (After)' lfsim import before-and-after.txt
reads '[[1, 102.17e-9], [2, 61.87e-9], [8, 47.33e-9]]' before-and-after.txt --select before
reads '[[1, 100.1e-9], [2, 156.0e-9], [8, 254.6e-9]]' before-and-after.txt --select 'Get after'
lfsim plot before-and-after.txt --select before --select after -o both.svg
typed "$fast" "mutex\ngoos: linux\n${go_slow}PASS\natomic\ngoos: linux\n$go_fast" --select atomic
typed "$fast" "$go_slow\n$go_fast" --select run=2
typed "$fast" "cpu: Xeon\n${go_slow}cpu: EPYC\n$go_fast" --select epyc
typed '[[1, 0.2]]' '## 8 threads\nBenchmarkA 9 10 ns/op\n## 64 threads\nBenchmarkA 9 5 ns/op\n' --select 64
typed "$fast" "Old:\n${go_fast}New:\n${go_fast}Old:\n${go_slow//A/B}New:\n${go_fast//A/B}" --select 'B new'
typed "$slow" "pkg: m/a\n${go_slow}pkg: m/b\n$go_fast" --select m/a
typed "$fast" "${go_slow}ok  \tm/a\t1s\n${go_fast}ok  \tm/b\t1s\n" --select m/b
printf '%b' "pkg: m/a\n$go_slow" >a.txt
typed "$fast" "pkg: m/b\n$go_fast" a.txt --select m/b
{ echo Before && cat google-benchmark-1.8.5.json && echo After && cat google-benchmark-1.9.4.json; } >two.json
reads '[[1, 99.03e-9], [4, 359.7e-9]]' two.json --select 'nap after'
{ echo '# Old' && cat jmh.txt && echo '# New' && sed 's/0,320/0,640/' jmh.txt; } >two.txt
reads '[[4, 0.00625]]' two.txt --select 'cas new'
reads '[[1, 0.102], [2, 0.029]]' merged-cells.csv --select cas
reads '[[1, 0.108], [2, 0.038]]' merged-cells.csv --select add
typed "$fast" 'size,threads,Mops/s\n8,1,100\n,2,50\n80,1,100\n,2,200\n' --select size=80
typed "$fast" 'threads,variant,Mops/s\n1,cas,100\n,add,100\n2,cas,50\n,add,200\n' --select add
typed "$slow" 'option,threads,Mops/s\npad,1,100\n,1,7\npad,2,50\n,2,7\n' --select pad
reads '[[1, 0.007], [2, 0.007]]' typed.txt --select blank
typed "$slow" 'variant,threads,throughput,unit\ncas,1,0.1,ns\n,2,0.05,ns\nadd,1,1,ns\n' --select cas
typed "$fast" 'threads,Mops/s\n# before\n1,100\n2,50\n# after\n1,100\n2,200\n' --select after
typed "$fast" 'threads,Mops/s\nBefore,\n1,100\n2,50\nAfter,\n1,100\n2,200\n' --select after
typed "$fast" 'Before\nthreads Mops/s\n1 100\n2 50\n\nAfter\nthreads kops/s\n1 1e5\n2 2e5\n' --select after
sections='Mops/s,1,2\ncas,100,50\nadd,7,7\n\nMops/s,4,8,16\ncas,40,30,20\nadd,7,7,7\n'
typed '[[1, 0.1], [2, 0.05], [4, 0.04], [8, 0.03], [16, 0.02]]' "$sections" --select cas
printf '%b' "${sections}bad,1\n" >short.csv
fails 2 'line 8: has 2 cells' lfsim import short.csv

# True repetitions are merged, with a warning if they differ widely.
typed "$slow" "$go_slow\n$go_slow"
lacks warning notes.txt
typed "$slow" "Run 1:\n${go_slow}Run 2:\n${go_fast}Run 3:\n$go_slow"
says 'differ widely, by a factor of 4.0 at 2 threads' <notes.txt

{ cat jmh.txt && printf '# Run complete.\nSome advice.\nBucket.cas avgt 0,320 us/op\n# JMH version: 1.37\n' && cat jmh.txt; } >twice.txt
reads '[[4, 0.0125]]' twice.txt --select cas

# More threads than CPUs.
lfsim import more-threads-than-cpus.txt -o cpus.csv | says 'more threads than the 4 CPUs'
echo '{"threads": 1, "pw": 0, "cw": 1, "machine": {"rc": 9, "cc": 9, "unit": "ns"}}' >loop.json
for file in more-threads-than-cpus.txt cpus.csv; do
    lfsim import $file --json | holds '[.rows[] | select(.oversubscribed) | [.threads, .cpus]] == [[8, 4], [64, 4], [256, 4]]'
done
head -n 5 cpus.csv >eight.csv
lfsim compare loop.json eight.csv --json 2>notes.txt | holds '.points == 4'
says '1 of its rows had more threads than CPUs, and got machine.cpus=4' <notes.txt
fails 2 'line 5 of eight.csv: detail: only code can share CPUs' lfsim compare loop.json eight.csv --set detail=loops
lfsim diff cpus.csv more-threads-than-cpus.txt --json | holds '.points | length == 6'
sed 2,4d cpus.csv >shared.csv
fails 2 'every row has more threads than the 4 CPUs' lfsim fit loop.json shared.csv
head -n 4 cpus.csv >cores.csv
fitted() { lfsim fit loop.json "$1" --memory serialized --json | jq -c '[.rc, .cc]'; }
[[ $(fitted cpus.csv 2>notes.txt) == "$(fitted cores.csv)" ]]
says 'did not fit 3 rows with more threads than the 4 CPUs' <notes.txt
if has_executor && is_optimised; then
    # Eight threads on four CPUs do about what four do. With a core each they would do twice that.
    printf 'threads,cpus,throughput\n1,4,0.000995\n2,4,0.0019\n4,4,0.0037\n8,4,0.0037\n' >light.csv
    lfsim fit loop.json light.csv --set pw.dist=exponential --set pw.mean=1000 --json 2>notes.txt |
        holds '.origin | .most_threads == 4 and .shared_cpus.rows == 1 and .shared_cpus.worst_error < 0.1'
    says 'on that many CPUs the machine is off by' <notes.txt
fi
jq '.context.num_cpus = 2' google-benchmark-1.9.5.json | lfsim import - --select nap --json | holds '[.rows[].oversubscribed] == [false, true]'
sed 's/(4 X/(64 X/' more-threads-than-cpus.txt >large.txt
fails 2 'one machine' lfsim import more-threads-than-cpus.txt large.txt

# Other renderings.
reads '[[1, 0.1316], [2, 0.07937], [4, 0.07407], [64, 0.07752]]' benchstat.txt
reads '[[1, 0.1], [2, 0.0005]]' benchstat-2023.txt --select old
reads '[[1, 0.2], [2, 0.001], [4, 0.05]]' benchstat-2023.txt --select new
typed "$fast" 'name  old time/op  new time/op  delta\nA  10.0ns ± 1%  10.0ns ±10%  ~  (p=0.7 n=3+3)\nA-2  20.0ns ± 1%  5.0ns ± 1%  -75.00%\n\nname  old alloc/op  new alloc/op  delta\nA  8.00B ± 0%  8.00B ± 0%  ~\n' --select new
typed '[[2, 0.001]]' 'name \\ time/op  a.txt        b.txt        c.txt\nA-2             9.00µs ± 1%               1.00µs ± 1%\n' --select c.txt
typed '[[2, 0.1]]' "$(printf '%-120s' name) time/op\nA-2 10.0ns ± 1%\n"
reads '[[1, 0.16447], [2, 0.10953]]' go-packages.json --select m/a.BenchmarkAdd
typed '[[2, 0.05]]' '{"Action":"output","Output":"BenchmarkA-2 \\t"}\n{"Action":"output","Output":"9\\t20 ns/op\\n"}\n'
reads '[[1, 0.2066], [2, 0.04673], [4, 0.03096]]' markdown.md
typed '[[1, 0.1], [2, 0.0005]]' '| Benchmark | Runs | ns/op |\n|:--|--:|--:|\n| BenchmarkA | 1,000,000 | 10 |\n| BenchmarkA-2 | 900 | **2,000** |\n'
typed "$slow" '| variant | threads | Mops/s |\n|---|---|---|\n| **cas** | 1 | 100 |\n| | 2 | 50 |\n| add | 1 | 7 |\n' --select cas
typed "$slow" '| Benchmark | Threads | Score | Units |\n|-|-|-|-|\n| a | 1 | 100 | ops/us |\n| a | 2 | 50 | ops/us |\n'
reads '[[1, 0.1025], [2, 0.02925]]' thousands.csv
typed '[[1, 0.001]]' 'BenchmarkA 1,000,000 1,000 ns/op\n'
printf 'BenchmarkA 9 1,000 ns/op\n' >either.txt
fails 2 'line 1: "1,000" is ambiguous' lfsim import either.txt

# Any other format is refused with the table to write.
printf '1 102\n2 29\n4 31\n' >bare.txt
echo '{"benchmarks": [{"name": "test_add", "stats": {"mean": 1}}]}' >other.json
for file in folly.txt bare.txt other.json; do
    fails 2 $'\n  threads,Mops/s\n  1,102' lfsim import $file
    lacks -i 'matrix|latenc' stderr.txt
done
fails 2 'threads,Mops/s' lfsim fit loop.json folly.txt

# Google Benchmark's items. Each iteration of these has 100.
reads '[[1, 0.1580], [2, 0.1099], [4, 0.1178]]' google-benchmark-tabular.txt --select batch
reads '[[2, 0.1236], [4, 0.1362]]' google-benchmark-tabular.txt --select late
reads '[[2, 0.1354], [4, 0.1367]]' google-benchmark-no-one-thread.csv
lfsim import google-benchmark-no-one-thread.csv --json | holds '.rows[0].cpus == 2'
# Release 1.9.4 gives one thread's rate, and 1.9.5 that of all.
row() { printf 'a/real_time/threads:%s 1000 ns 1000 ns 5 items_per_second=%sM/s\\n' "$@"; }
typed '[[2, 0.2], [4, 0.4]]' "$(row 2 100)$(row 4 100)" --time-per-op thread
typed '[[2, 0.2], [4, 0.4]]' "$(row 2 200)$(row 4 400)" --time-per-op thread
printf '%b' "$(row 4 100)" >either.txt
fails 2 'a second thread count' lfsim import either.txt --time-per-op thread

# A JMH group of 6 threads at 2 ms and 2 at 20 ms does 3,100 operations a second.
reads '[[8, 3100e-9]]' jmh-group.txt
group() {
    jq -n --arg mode "$1" --argjson score "$2" '[{benchmark: "pair", $mode, threads: 8, primaryMetric: {$score, scoreUnit: "ms/op"},
        secondaryMetrics: {get: {score: 2, scoreUnit: "ms/op"}, put: {score: 20, scoreUnit: "ms/op"}}}]' >group.json
}
group avgt 6.5
reads '[[8, 3100e-9]]' group.json
group sample 2.6
fails 2 '-bm thrpt' lfsim import group.json
group avgt 1.6
reads '[[8, 5000e-9]]' group.json
typed '[[8, 3100e-9]]' 'Benchmark,Mode,Threads,Samples,Score,Score Error (99.9%),Unit\npair,avgt,8,1,6.5,NaN,ms/op\npair:get,avgt,8,1,2,NaN,ms/op\npair:put,avgt,8,1,20,NaN,ms/op\n'

# With -cpu 1, a number that ends a Go name is the name's own.
reads '[[1, 0.02160]]' go-one-cpu.txt --select cap-8
fails 2 'matches 2 benchmarks' lfsim import go-one-cpu.txt --select cap
grep Ring go-one-cpu.txt >ring.txt
fails 2 'BenchmarkRing/cap-16' lfsim import ring.txt
reads '[[1, 0.010684]]' ring.txt --select cap-16
reads '[[8, 0.02160], [16, 0.010684]]' ring.txt --select cap
says 'if the run had -cpu 1' <notes.txt
typed '[[8, 0.1]]' 'BenchmarkRing/cap-8 9 10 ns/op\n'
says 'if the run had -cpu 1' <notes.txt
reads '[[1, 0.005627]]' go-verbose.txt --select cap-8
fails 2 'matches 2 benchmarks' lfsim import go-verbose.txt --select cap
# These times have two digits, and an iteration has ten items.
typed '[[1, 0.15873]]' 'Benchmark Time CPU Iterations\nItems/threads:1 0.063 us 0.034 us 849432 items_per_second=298.144M/s\n'
typed '[[8, 0.1]]' 'BenchmarkA/get-8 9 10 ns/op\nBenchmarkA/put-8 9 20 ns/op\n' --select get
