#!/usr/bin/env bash
# The shipped schema is the parser's, and a validator and the parser agree.
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"

schema=$SOURCE/configs/scenario.schema.json
lfsim schema | cmp - "$schema"
[[ -x /usr/bin/jsonschema ]] || skip "needs python3-jsonschema"

instances=()
for name in $(lfsim list --names scenarios); do
    instances+=(-i "$SOURCE/configs/$name.json")
    if jq -e '.groups or .backoff.give_up or .detail == "code" or (.structure | .kind? // . // ""
        | test("lock|mutex|fetch-add|sharded|maximum|elimination"))' "$SOURCE/configs/$name.json" >/dev/null; then
        fails 2 "model and theorems" lfsim predict "$name"
    else
        lfsim predict "$name" >/dev/null
    fi
done
for part in '"cas": 16' '"start": [0, "1/3"]' '"start": {"cyclic": 0}' '"warmup": 5' '"backoff": "model"' '"structure": "counter"' \
    '"backoff": {"policy": "linear", "step": 1, "jitter": true}' '"machine": {"memory": "coherent", "rc": 1, "pairs": [[], [1]]}'; do
    echo "{\"threads\": 2, \"pw\": 1, \"cw\": 1, $part}" >"good-${#instances[@]}.json"
    lfsim predict "good-${#instances[@]}.json" >/dev/null
    instances+=(-i "good-${#instances[@]}.json")
done
/usr/bin/jsonschema "${instances[@]}" "$schema"

for part in '"cas": 17' '"seed": 1.5' '"format": 2' '"start": []' '"start": "late"' '"warmup": -1' '"warmup": "soon"' '"retry": 1' \
    '"machine": {"cas": 1}' '"machine": {"noise": 2}' '"stop": 5' '"colour": "red"'; do
    echo "{\"threads\": 2, \"pw\": 1, \"cw\": 1, $part}" >bad.json
    fails 2 "bad.json" lfsim predict bad.json
    fails 1 "" /usr/bin/jsonschema -i bad.json "$schema"
done
