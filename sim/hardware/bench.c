#include "bench.h"

#include "arena.h"

#include <stdlib.h>

static void map_desk(void *context, int id) {
    ((struct bench *)context)->desks[id] = arena_new(sizeof(struct desk));
}

bool bench_open(const struct placement *placement, int members, bool use_pause, struct bench *bench,
                struct error *error) {
    *bench = (struct bench){.use_pause = use_pause};
    if (!placement->is_this_machine)
        return BAD_INPUT(error, "hwloc describes another machine, where no thread can be pinned; "
                                "unset HWLOC_SYNTHETIC and HWLOC_XMLFILE");
    int *cpus = NEW(int, members);
    for (int id = 0; id < members; id++)
        cpus[id] = placement->seats[id].cpu;
    bench->team = team_start(cpus, members, error);
    free(cpus);
    if (!bench->team)
        return false;
    bench->platform = platform_detect(placement->seats->cpu);
    bench->desks = NEW(struct desk *, members);
    bool ok = prober_start(bench->team, bench->platform, &bench->prober, error) &&
              team_run(bench->team, map_desk, bench, error);
    for (int id = 0; ok && id < members; id++)
        ok = bench->desks[id] || FAILED(error, "not enough memory for %d threads' draws", members);
    return ok;
}

void bench_close(struct bench *bench) {
    if (!bench->team)
        return;
    for (int i = 0; i < KEPT_RIGS; i++)
        rig_free(&bench->rigs[i]);
    for (int id = 0; id < team_size(bench->team); id++)
        arena_free(bench->desks[id]);
    free(bench->desks);
    prober_free(&bench->prober);
    team_stop(bench->team);
    bench->team = NULL;
}

static bool same_options(struct structure a, struct structure b) {
    return a.kind == b.kind && a.operation == b.operation && a.pops == b.pops &&
           a.stride == b.stride && a.hazard_pointers == b.hazard_pointers && a.batch == b.batch;
}

const struct rig *bench_rig(struct bench *bench, struct structure options, struct error *error) {
    for (int i = 0; i < KEPT_RIGS; i++)
        if (bench->rigs[i].code && same_options(bench->rigs[i].options, options))
            return &bench->rigs[i];
    struct rig *rig = &bench->rigs[bench->built++ % KEPT_RIGS];
    rig_free(rig);
    return rig_build(bench->team, options, rig, error) ? rig : NULL;
}
