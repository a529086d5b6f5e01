#!/usr/bin/env bash
# An installation works wherever it is moved to, and other projects find its headers.
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"

programs=(lfsim)
[[ ! -x $BUILD/bin/hwbench ]] || programs+=(hwbench)

mkdir user
cat >user/main.c <<'END'
#include <lfsim/backoff.h>
#include <lfsim/workload.h>
void lfsim_operation(int thread) { lfsim_spin_ns(thread); }
int main(void) { lfsim_operation(1); }
END
cat >user/CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.22)
project(user C)
if(CHECKOUT)
  add_subdirectory("${CHECKOUT}" lfsim)
else()
  find_package(lfsim ${WANTED} REQUIRED PATHS "${PREFIX}" NO_DEFAULT_PATH)
endif()
add_executable(main main.c)
target_link_libraries(main PRIVATE lfsim::headers)
END

# builds_with_cmake OPTION...
builds_with_cmake() {
    cmake -S user -B user/build -U lfsim_DIR "$@" >/dev/null
    cmake --build user/build --clean-first >/dev/null
    user/build/main
}

# runs_code PREFIX WORKLOAD
runs_code() {
    [[ ${programs[*]} != *hwbench ]] ||
        "$1/bin/hwbench" run examples/starter --code "$2" --set threads=1 --repeats 1 --json | holds '.throughput > 0'
    [[ $(uname -m) == x86_64 ]] || return 0
    "$1/bin/lfsim" run examples/starter --code "$2" --set stop.successes=500 --json |
        holds 'any(.sites[]; .failures > 0)'
}

# works PREFIX
works() {
    local program flags
    lacks -rl -e "$SOURCE" -e "$BUILD" "$1"/{bin,include,share/{cmake,pkgconfig,man,bash-completion}}
    [[ -f $1/share/lfsim/scenario.schema.json && -f $1/share/doc/lfsim/docs/tutorial.md ]]
    for program in "${programs[@]}"; do
        "$1/bin/$program" --version | says "$program 1."
        "$1/bin/$program" --man | cmp - "$1/share/man/man1/$program.1"
        "$1/bin/$program" --completion | cmp - "$1/share/bash-completion/completions/$program"
    done
    "$1/bin/lfsim" run paper/one-wasted-retry | says "(2,4)-cyclic"
    runs_code "$1" "$1/share/lfsim/examples/stack.c"

    builds_with_cmake -DPREFIX="$PWD/$1" -DWANTED=1.0
    read -ra flags < <(PKG_CONFIG_LIBDIR=$1/share/pkgconfig pkg-config --cflags 'lfsim >= 1.0')
    cc -std=c17 -Wall -Werror "${flags[@]}" user/main.c -o main
    ./main
    cc -std=c17 -Wall -Werror -fsyntax-only "${flags[@]}" "$1/share/lfsim/examples/stack.c"
}

cmake --install "$BUILD" --prefix "$PWD/first" >/dev/null
mv first moved
works moved
moved/bin/lfsim init --code starter.cpp
runs_code moved starter.cpp
fails 1 "considered but not accepted" cmake -S user -B user/build -DWANTED=2.0

# As a subdirectory the project gives the same target, and looks for none of its libraries.
PKG_CONFIG_LIBDIR=/nonexistent builds_with_cmake -DCHECKOUT="$SOURCE"
rm -r moved user/build

command -v dpkg-shlibdeps >/dev/null || skip "a .deb needs dpkg-dev"
cpack --config "$BUILD/CPackConfig.cmake" -B package >/dev/null
needed=(libgsl libcjson libcairo libdw fonts-dejavu-core)
[[ ${programs[*]} != *hwbench ]] || needed+=(libhwloc)
for package in "${needed[@]}"; do
    dpkg-deb --field package/lfsim_*.deb Depends | says "$package"
done
dpkg-deb --field package/lfsim_*.deb Recommends | says "g++"
dpkg-deb --extract package/lfsim_*.deb root
root/usr/bin/lfsim timeline paper/expansion -o a.png
works root/usr
