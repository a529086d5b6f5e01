#!/usr/bin/env bash
# Which CPUs hwbench may use, under OpenMP's variables, taskset and --cpus.
# shellcheck source=tests/support/e2e.sh
source "$SOURCE/tests/support/e2e.sh"

unset OMP_PROC_BIND OMP_PLACES GOMP_CPU_AFFINITY KMP_AFFINITY
has_two_cores || skip "needs two cores"
hwbench topology --json >all.json
first=$(jq '.threads[0].cpu' all.json)
second=$(jq '.threads[1].cpu' all.json)

for binding in OMP_PROC_BIND=true OMP_PLACES=cores "OMP_PLACES={$first}" "GOMP_CPU_AFFINITY=$first" KMP_AFFINITY=compact; do
    env "$binding" hwbench topology --json 2>stderr.txt | cmp - all.json
    lacks . stderr.txt
    env "$binding" taskset -c "$second" hwbench topology --json | holds ".cpus == 1 and .threads[0].cpu == $second"
done

# To a process, an isolated CPU is one that is outside its affinity mask and inside its cpuset.
taskset -c "$first" hwbench topology --cpus "$second,$first" --json | holds "[.threads[].cpu] == [$second, $first]"
OMP_PROC_BIND=true taskset -c "$first" hwbench run examples/starter --set threads=1 --cpus "$second" --repeats 3 --json |
    holds '.throughput > 0'
fails 2 "may not use CPU 99999" taskset -c "$first" hwbench topology --cpus "$second,99999"
