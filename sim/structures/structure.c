#include "structure.h"

#define STRUCTURE_ROW(file, name) &CODE_##file,

const struct structure_code *structure_code_of(enum structure_kind kind) {
    static const struct structure_code *const CODES[] = {EACH_STRUCTURE(STRUCTURE_ROW)};
    return CODES[kind];
}

void structure_reset_worker(const struct structure_code *code, struct worker *worker) {
    worker->passes = worker->fresh_used = 0;
    worker->put = worker->taken = (struct checksum){0};
    worker->out_of_order = false;
    for (int i = 0; i < MAX_LOOPS; i++)
        worker->loops[i].abandoned = 0;
    if (code->reset_own)
        code->reset_own(worker);
}

static struct checksum checksum_of_both(struct checksum a, struct checksum b) {
    return (struct checksum){a.count + b.count, a.sum + b.sum};
}

bool structure_check(const struct structure_code *code, struct worker *const *workers,
                     int threads) {
    struct sample_totals totals = {0};
    bool in_order = true;
    for (int id = 0; id < threads; id++) {
        totals.passes += worker_passes_through(workers[id], workers[id]->loop_count - 1);
        for (int i = 0; i < workers[id]->loop_count; i++)
            totals.updates[workers[id]->loops[i].line] += worker_passes_through(workers[id], i);
        totals.put = checksum_of_both(totals.put, workers[id]->put);
        totals.taken = checksum_of_both(totals.taken, workers[id]->taken);
        in_order &= !workers[id]->out_of_order;
    }
    return in_order && code->check(workers[0]->shared, totals);
}
