#!/usr/bin/env bash
# A program sees the simulated machine, and nothing of the host that it runs on.
# shellcheck source=tests/support/exec.sh
source "$SOURCE/tests/support/exec.sh"

build machine
mkdir temporary
export TMPDIR=$PWD/temporary CPUS=12
simulated ./machine >first.txt
says "cpus: 12 12 12 12 12 12" <first.txt
says "sched_getcpu() = 11" <first.txt
says '"5") = 1' <first.txt
rmdir temporary && mkdir temporary

same_under() {
    "$@" lfsim exec --cpus $CPUS -- ./machine 2>/dev/null | diff first.txt -
}
same_under env
same_under env "PADDING=$(seq 3000)" ONE=1 TWO=2 THREE=3
same_under taskset -c "$(taskset -cp $$ | grep -oE '[0-9]+$')"
same_under prlimit --stack=4000000:
! setarch -R true 2>/dev/null || same_under setarch -R

simulated nproc | says 12
CPUS=70 simulated cat /sys/devices/system/cpu/online /sys/devices/system/node/node0/cpulist | says 0-69

# Input reads the same, however its writer divides it.
blocks() {
    simulated dd bs=6 count=1 status=none
}
[[ $({ printf ab && sleep 0.02 && printf cdefg; } | blocks) == abcdef ]]
[[ $({ sleep 0.4 && printf late; } | blocks) == late ]]

# The loader maps its cache, whose size depends on all that the host has installed, before any library.
cat >after-cache.c <<'END'
#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>
int main(void) {
    int cache = open("ld.so.cache", O_RDONLY);
    if (mmap(NULL, lseek(cache, 0, SEEK_END), PROT_READ, MAP_PRIVATE, cache, 0) != MAP_FAILED)
        printf("%p\n", mmap(NULL, 1 << 20, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
}
END
cc after-cache.c -o after-cache
truncate -s 1M ld.so.cache
address=$(simulated ./after-cache)
truncate -s 2M ld.so.cache
[[ $address == 0x* && $(simulated ./after-cache) == "$address" ]]
