#!/usr/bin/env bash
# No command writes over one of its inputs, and a hang-up leaves no stray file.
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"

mkdir -p in/sub
cd in
echo '{"threads": 2, "pw": 9, "cw": 1, "machine": {"rc": 1, "cc": 1}}' >s.json
echo '{"rc": 2, "cc": 2}' | tee m.json >sub/m.json
echo '{"threads": 2, "pw": 9, "cw": 1, "machine": "m.json"}' >sub/named.json
echo '{"threads": 2, "pw": 9, "cw": 1, "sweep": {"machine": ["m.json"]}}' >sub/swept.json
echo '#include "sub/own.h"' >w.c
echo 'int answer;' | tee sub/own.h >more.c
printf ',\n40,\n' >matrix.csv
lfsim sweep s.json --vary pw=1,2 -o r.csv
lfsim sweep s.json --vary pw=1,2 --shard 1/1 -o part.csv
lfsim trace s.json --set stop.successes=9 -o t.csv
ln -s s.json link.html
ln -s r.csv link.svg
ln -s t.csv trace.svg
ln -s s.json link.h
ln s.json hard.json
ln -s . here
cp -a . ../before

refused() {
    fails 2 'would be lost' "$@"
    rm stdout.txt stderr.txt
    diff -r --no-dereference . ../before
}
for path in s.json ./sub/../s.json "$PWD/s.json" here/s.json link.html hard.json; do
    refused lfsim sweep s.json --vary pw=1,2 -o "$path"
done
refused lfsim sweep link.html --vary pw=1,2 -o s.json
refused bash -c 'lfsim sweep - --vary pw=1,2 -o s.json <s.json'
refused lfsim sweep s.json --vary pw=1,2 --machine m.json -o m.json
refused lfsim sweep s.json --vary pw=1,2 --set machine=m.json -o m.json
refused lfsim sweep s.json --vary machine=sub/m.json,m.json -o m.json
refused lfsim sweep sub/named.json --vary pw=1,2 -o sub/m.json
refused lfsim sweep sub/swept.json -o sub/m.json
refused lfsim sweep s.json --vary pw=1,2 --code w.c -o w.c
# The second time, the list of its files comes from the cache.
for _ in 1 2; do
    refused lfsim tune s.json --code w.c --header sub/own.h
done
refused lfsim sweep s.json --vary pw=1,2 --code w.c --cflags '-fcommon more.c' -o more.c
refused lfsim trace s.json -o s.json
refused lfsim report s.json -o link.html
refused lfsim tune s.json --header link.h
refused lfsim timeline --trace t.csv -o trace.svg
refused lfsim compare s.json r.csv -o r.csv
refused lfsim fit s.json r.csv -o s.json
refused lfsim import r.csv -o r.csv
refused lfsim import matrix.csv -o matrix.csv
refused lfsim merge part.csv -o part.csv
refused lfsim plot r.csv -o link.svg
refused lfsim diff part.csv r.csv -o link.svg
if [[ -x $BUILD/bin/hwbench ]]; then
    refused hwbench sweep s.json --vary pw=1,2 -o new.csv --machine-out s.json
fi
# An earlier result is no input, and neither is a machine file of the same name elsewhere.
lfsim sweep sub/named.json --vary pw=1,2 -o m.json
lfsim sweep s.json --vary pw=1,2 -o r.csv

mkdir ../out
fails 130 interrupted timeout --preserve-status -s HUP 0.3 lfsim trace s.json --set stop.successes=1e14 -o ../out/t.csv
[[ -z $(ls -A ../out) ]]

# A process with the same number, as in another container, may be writing in the same folder.
mkdir common
(echo theirs >"common/.lfsim-$BASHPID-0.partial" && exec lfsim sweep examples/starter --vary threads=1 -o common/ours.csv)
[[ -s common/ours.csv && $(cat common/.lfsim-*.partial) == theirs ]]
