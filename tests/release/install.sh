#!/usr/bin/env bash
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"

cmake --install "$BUILD" --prefix "$PWD/prefix" >/dev/null
PATH=$PWD/prefix/bin:$PATH
lfsim run paper/one-wasted-retry | says "(2,4)-cyclic"
lacks -l "$SOURCE" prefix/bin/*
[[ -f prefix/share/lfsim/scenario.schema.json && -f prefix/share/doc/lfsim/docs/tutorial.md ]]
for program in lfsim hwbench; do
    $program --version | says "$program 1."
    for command in $($program --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\).*/\1/p'); do
        $program "$command" --help | sed -n '/^Examples:/,$p' | says "  $program $command"
        says ".SS \\&$program $command" <"prefix/share/man/man1/$program.1"
    done
done

# runs_code PREFIX: the installed example compiles with the installed header, and both programs run it.
runs_code() {
    local example=$1/share/lfsim/examples/stack.c
    cc -std=c17 -Wall -Werror -fsyntax-only -I "$1/include" "$example"
    "$1/bin/hwbench" run examples/starter --code "$example" --set threads=1 --repeats 1 --json | holds '.throughput > 0'
    [[ $(uname -m) == x86_64 ]] || return 0
    "$1/bin/lfsim" run examples/starter --code "$example" --set stop.successes=500 --json |
        holds 'any(.sites[]; .failures > 0)'
}
runs_code prefix

# completes WORD...: what bash offers for the last.
completes() {
    bash -c 'source "prefix/share/bash-completion/completions/$1"; COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)); "_$1"; echo "${COMPREPLY[*]}"' bash "$@"
}
[[ $(completes lfsim tim) == timeline && $(completes lfsim run paper/one) == paper/one-wasted-retry ]]
[[ $(completes hwbench run --work p) == pause && $(completes hwbench sweep --machine-) == --machine-out ]]

command -v dpkg-shlibdeps >/dev/null || skip "a .deb needs dpkg-dev"
cpack --config "$BUILD/CPackConfig.cmake" -B package >/dev/null
for needed in libgsl libcjson libcairo libhwloc libdw fonts-dejavu-core; do
    dpkg-deb --field package/lfsim_*.deb Depends | says "$needed"
done
dpkg-deb --extract package/lfsim_*.deb root
root/usr/bin/lfsim timeline paper/expansion -o a.png
root/usr/bin/hwbench topology | says "room for"
runs_code root/usr
