#!/usr/bin/env bash
# Holds the programs to release 1.0.0: its options, keys and columns remain, its exact results are
# equal, its random ones are close, and the files that it saved still open.
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"

release=$SOURCE/tests/release/format-1
cp "$release"/saved/* .

# finds_nothing FILTER JQ-OPTION...: over the released results, the filter reports no fault.
finds_nothing() {
    jq -L "$release" -rs "${@:2}" "include \"results\"; $1" "$release/expected.jsonl" >faults.txt
    lacks . faults.txt
}

bash "$release/results.sh" >actual.jsonl
# shellcheck disable=SC2016 # The variables are jq's.
finds_nothing '($actual | INDEX(.command)) as $new | .[] | faults($new[.command].result)' \
    --slurpfile actual actual.jsonl

for drawing in "timeline trace.csv" "timeline measured-trace.csv" "plot measured.csv"; do
    read -r command file <<<"$drawing"
    lfsim "$command" "$file" -o "$file.svg"
    xmllint --noout "$file.svg"
done

# A shard that the release wrote joins one that is written today.
lfsim sweep loop.json --vary pw=100:600:100 --shard 2/2 -o today-2.csv
lfsim merge part-1.csv today-2.csv | rows | holds 'map(.pw) == [100, 200, 300, 400, 500, 600]'

# The release was stopped with Ctrl-C in this sweep. No simulation would give the name that its
# rows get here, so they are in the result only if they were kept.
sweep=(lfsim sweep loop.json --machine calibrated.json --set stop.successes=20000 --vary pw=0:2100:300)
sed -i 's/,Saved loop$/,Kept/' interrupted.csv.*.partial
cp interrupted.csv.*.partial finished.csv
"${sweep[@]}" -o interrupted.csv --resume 2>&1 | says "resuming after 3 finished rows"
head -4 interrupted.csv | cmp - finished.csv
rows <interrupted.csv | holds 'map(.pw) == [range(0; 2101; 300)]
    and map(.name) == [(range(3) | "Kept"), (range(5) | "Saved loop")]'
# The old rows and the new ones have the same columns, and together they are the release's sweep.
[[ $(awk -F, '{ print NF }' interrupted.csv | sort -u | wc -l) == 1 ]]
# shellcheck disable=SC2016 # The variables are jq's.
finds_nothing 'INDEX(.command)[$command] | faults($csv | essentials("close"))' \
    --arg command "${sweep[*]}" --rawfile csv interrupted.csv
[[ -z $(find . -name '*.partial') ]]
