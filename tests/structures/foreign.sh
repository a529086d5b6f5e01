#!/usr/bin/env bash
# The platform code and the structures on the other architecture, under emulation.
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"

target=aarch64
[[ $(uname -m) != aarch64 ]] || target=x86_64
command -v "$target-linux-gnu-gcc" "qemu-$target" | wc -l | grep -x 2 >/dev/null || skip "needs $target-linux-gnu-gcc and qemu-$target"
sim=$SOURCE/sim
"$target-linux-gnu-gcc" -std=gnu17 -D_GNU_SOURCE -O2 -static -I "$sim" "$SOURCE/tests/structures/stress.c" \
    "$sim"/hardware/{platform,structure_instance,team}.c "$sim"/structures/{,harness/}*.c "$sim"/base/{error,memory,text}.c \
    -lm -pthread -o stress
"qemu-$target" ./stress
