#!/usr/bin/env bash
# Runs each recipe of docs/recipes.md in an empty folder, and checks the answer that the page quotes.
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"

[[ $(uname -m) == x86_64 ]] || skip "the recipes that execute structures need an x86-64 host"

# block RECIPE LANGUAGE: the fenced text of that language under the page's n-th heading.
block() {
    awk -v recipe="$1" -v fence='```'"$2" '/^## / { n++ } /^```/ { inside = $0 == fence; next } inside && n == recipe' \
        "$SOURCE/docs/recipes.md"
}

# quotes QUOTE OUTPUT: the parts of the quote between its "[...]" come in the output, in their order.
# Words must be the same. Numbers may differ by 3%, as random results may between releases, because
# a shipped structure's time depends on the compiler that built it.
quotes() {
    jq -n --rawfile quote "$1" --rawfile output "$2" '
        def words: gsub(","; "") | [scan("[0-9]+(?:\\.[0-9]+)?|[^0-9\\s]+") | if test("^[0-9]") then tonumber else . end];
        def same: .[0] == .[1] or (all(type == "number") and (.[0] - .[1] | fabs) <= 0.03 * .[0]);
        def after($part): ($part | length) as $n
            | [range(length) as $i | select([$part, .[$i:$i + $n]] | transpose | all(same)) | $i][0] as $start
            | if $start then .[$start + $n:] else error("not printed: \($part | map(tostring) | join(" "))") end;
        reduce ($quote | split("[...]")[] | words | select(length > 0)) as $part ($output | words; after($part))
    ' >/dev/null
}

echo "It is 4.1 times as fast on 8 threads" >sample.txt
quotes <(echo "[...] 4.0 times [...] 8 threads") sample.txt
for wrong in "4.4 times" "as slow" "8 threads [...] 4.1 times"; do
    fails 5 "not printed" quotes <(echo "$wrong") sample.txt
done

recipes=$(grep -c '^## ' "$SOURCE/docs/recipes.md")
for ((recipe = 1; recipe <= recipes; recipe++)); do
    block $recipe sh >commands.sh
    block $recipe text >quote.txt
    grep -q '[0-9]' quote.txt
    mkdir $recipe
    (cd $recipe && bash -eux -o pipefail ../commands.sh) >output.txt
    quotes quote.txt output.txt || { cat output.txt && false; }
done
