#!/usr/bin/env bash
# Runs the commands that the README and the tutorial show, and follows the manual's links.
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"

for page in "$SOURCE"/README.md "$SOURCE"/docs/*.md; do
    while read -r link; do
        [[ -e $(dirname "$page")/$link ]] || { echo "$page: no $link" && false; }
    done < <(grep -oP '\]\(\K(?!https?:)[^)#]+' "$page" || true)
done

# The shell blocks of a page, without the lines that install or that run these tests.
commands() {
    awk '/^```/ { inside = $0 == "```sh"; next } inside' "$SOURCE/$1" | grep -vE '^(\./run |sudo |cmake |export PATH)'
}

if [[ $BUILD == "$SOURCE/build" ]]; then
    says "./run demo" <"$SOURCE/README.md"
    "$SOURCE/run" demo | says "(2,4)-cyclic"
fi
mkdir build
ln -s "$BUILD/bin" build/bin
commands README.md | grep -v hwbench | bash -eux -o pipefail
has_two_cores || skip "the rest needs two cores"
# On a large machine, two of its cores keep this short.
two=(taskset -c "$(hwbench topology --json | jq -r '[.threads[:2][].cpu] | join(",")')")
commands README.md | grep hwbench | "${two[@]}" bash -eux -o pipefail
commands docs/tutorial.md | "${two[@]}" bash -eux -o pipefail
