#include "rig.h"

#include "arena.h"
#include "pace.h"

#include <stdlib.h>

#define STRUCTURE_ROW(file, name) &CODE_##file,

const struct structure_code *structure_code_of(enum structure_kind kind) {
    static const struct structure_code *const CODES[] = {EACH_STRUCTURE(STRUCTURE_ROW)};
    return CODES[kind];
}

static void map_worker(void *context, int id) {
    const struct rig *rig = context;
    size_t head = (sizeof(struct worker) / LINE_PAIR + 1) * LINE_PAIR;
    struct worker *worker = rig->workers[id] = arena_new(
        head + (rig->code->own_bytes ? rig->code->own_bytes(rig->options, rig->count) : 0));
    if (worker)
        *worker = (struct worker){
            .id = id, .shared = rig->shared, .own = (char *)worker + head, .referee = rig->referee};
}

bool rig_build(struct team *team, struct structure options, struct rig *rig, struct error *error) {
    *rig = (struct rig){options, structure_code_of(options.kind),
                        .referee = arena_new(sizeof(struct referee)),
                        .workers = NEW(struct worker *, team_size(team)), .count = team_size(team)};
    rig->shared = rig->code->create(options, rig->count);
    if (!team_run(team, map_worker, rig, error))
        return false;
    bool mapped = rig->shared && rig->referee;
    for (int id = 0; id < rig->count; id++)
        mapped &= rig->workers[id] != NULL;
    return mapped ||
           FAILED(error, "not enough memory for the structure and %d threads' nodes", rig->count);
}

void rig_free(struct rig *rig) {
    if (rig->shared)
        rig->code->destroy(rig->shared);
    for (int id = 0; id < rig->count; id++)
        arena_free(rig->workers[id]);
    arena_free(rig->referee);
    free(rig->workers);
    *rig = (struct rig){0};
}

void rig_reset(const struct rig *rig, int threads, int loops) {
    rig->code->refill(rig->shared);
    *rig->referee = (struct referee){.stage = STAGE_WARM_UP};
    for (int id = 0; id < threads; id++) {
        struct worker *worker = rig->workers[id];
        worker->threads = threads;
        worker->loop_count = loops;
        worker->passes = worker->fresh_used = worker->longest_silence = worker->glances = 0;
        worker->put = worker->taken = (struct ledger){0};
        worker->sighting_count = 0;
        worker->out_of_order = false;
        worker_clear_counts(worker);
    }
}

bool rig_audit(const struct rig *rig, int threads, struct error *error) {
    struct accounts accounts = {.loops = rig->workers[0]->loop_count};
    bool in_order = true;
    for (int id = 0; id < threads; id++) {
        const struct worker *worker = rig->workers[id];
        accounts.passes += worker->passes;
        accounts.put = (struct ledger){accounts.put.count + worker->put.count,
                                       accounts.put.sum + worker->put.sum};
        accounts.taken = (struct ledger){accounts.taken.count + worker->taken.count,
                                         accounts.taken.sum + worker->taken.sum};
        in_order &= !worker->out_of_order;
    }
    return (in_order && rig->code->audit(rig->shared, accounts)) ||
           FAILED(error, "the structure lost or duplicated an element, or gave one out of order, "
                         "so its figures are void");
}
