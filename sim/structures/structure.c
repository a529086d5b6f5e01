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
    if (code->reset_own)
        code->reset_own(worker);
}

static struct checksum checksum_of_both(struct checksum a, struct checksum b) {
    return (struct checksum){a.count + b.count, a.sum + b.sum};
}

bool structure_check(const struct structure_code *code, struct worker *const *workers,
                     int threads) {
    struct sample_totals totals = {.loops = workers[0]->loop_count};
    bool in_order = true;
    for (int id = 0; id < threads; id++) {
        totals.passes += workers[id]->passes;
        totals.put = checksum_of_both(totals.put, workers[id]->put);
        totals.taken = checksum_of_both(totals.taken, workers[id]->taken);
        in_order &= !workers[id]->out_of_order;
    }
    return in_order && code->check(workers[0]->shared, totals);
}
