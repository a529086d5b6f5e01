#!/usr/bin/env bash
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"

lfsim sweep examples/starter --set stop.successes=500 --vary threads=2,4 --vary pw=0:4000:1000 -o a.csv
printf 'threads,pw,throughput\n2,1000,0.001\n4,1000,0.0015\n' >measured.csv
lfsim plot a.csv -o curves.svg
lfsim plot a.csv measured.csv -o both.svg
lfsim plot a.csv --colour threads -o colours.svg
lfsim plot a.csv --x threads --y latency_p99 -o latency.svg
lfsim plot a.csv --kind failures -o failures.svg
lfsim plot a.csv --kind heat -o heat.svg
lfsim plot measured.csv -o bare.svg
xmllint --noout ./*.svg
[[ $(cksum ./*.svg | cut -d' ' -f1 | sort -u | wc -l) == 7 ]]
fails 2 'did you mean "latency_p99"' lfsim plot a.csv --y latency_p98 -o x.svg
fails 2 "loop_0_failures" lfsim plot a.csv --kind loops -o x.svg
fails 2 "-o: missing" lfsim plot a.csv

lfsim paper several-loops consecutive-failures --set stop.max_attempts=2000 -o figures >/dev/null
for name in several-loops{,-failures} consecutive-failures{,-shares}; do
    head -c 4 "figures/$name.png" | tail -c 3 | says PNG
done
rows <figures/several-loops.csv | holds 'any(.loop_0_failures > 5) and all(.loop_2_failures < 0.01)'
fails 2 'did you mean "treiber"' lfsim paper trieber -o figures

headings() { sed -n 's|^<h2>\(.*\)</h2>$|\1|p' "$1" | paste -sd,; }

lfsim report errata/collapse --set 'name=<script>alert(1)</script>' -o report.html
for part in "can collapse" "The advice at other loads" "In C:" "&#60;script&#62;"; do
    says "$part" <report.html
done
[[ $(headings report.html) == "Back-off,Alternatives,Contention curve,Timeline,Gaps" ]]
lacks '<script|(src|srcset|href)="[^d]' report.html
# Each picture comes with a layout for phones.
figures=$(grep -c '<figure>' report.html)
grep -o 'base64,[^"]*' report.html | cut -d, -f2 >pictures.txt
while read -r picture; do
    base64 -d <<<"$picture" | xmllint --xpath 'string(/*/@width)' -
done <pictures.txt >widths.txt
[[ $(wc -l <widths.txt) == $((2 * figures)) && $(grep -c '^300' widths.txt) == "$figures" ]]

# The curve against threads comes before the advice, and needs a group that can grow.
grep -o '<figcaption><b>[^<]*\|<h2>[^<]*' report.html | sed -n 1p | says "Throughput against threads"
groups=(examples/long-and-short --set stop.successes=500)
lfsim report "${groups[@]}" -o groups.html
says "Throughput against threads" <groups.html
says "after the warm-up" <groups.html
[[ $(headings groups.html) == *Timeline,Failures ]]
lfsim report "${groups[@]}" --set groups.1.threads=3 -o fixed.html
lacks "against threads" fixed.html

# One thread has no failures, gaps or advice. A run's warnings are on its page.
echo '{"unit": "ns", "memory": "serialized", "rc": 40, "cc": 40}' >ns.json
alone=(examples/starter --machine ns.json --set threads=1 --set stop.max_attempts=400 --set stop.precision=0.0001)
lfsim report "${alone[@]}" -o alone.html
[[ $(headings alone.html) == "" ]]
lfsim run "${alone[@]}" 2>&1 >/dev/null | sed -n 's/^lfsim: warning: //p' >warnings.txt
says "keep their numbers" <warnings.txt
says "stop.max_attempts" <warnings.txt
while read -r warning; do says "Warning: ${warning//\'/"&#39;"}" <alone.html; done <warnings.txt
lfsim report paper/one-wasted-retry --set 'start={"cyclic":0}' -o start.html 2>/dev/null
says "no cyclic execution has f = 0" <start.html
