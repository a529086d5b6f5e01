/* The scenario's structure as a workload. Like a measurement, a run is a series of samples, with a
 * check and a refill between them. A sample lasts until the structure runs empty. */
#include "../../include/lfsim/workload.h"
#include "../../executor/workload/harness_calls.h"
#include "../harness/arena.h"
#include "../structure.h"

#include <stdlib.h>

/* The simulator keeps a few hundred bytes for each line that is touched, which bounds these. */
enum { ALL_NODES = 1 << 18, FEWEST_NODES_EACH = 1 << 8, MOST_NODES_EACH = 1 << 15 };
enum { PREFILLED_BYTES = 4 << 20, MANY_THREADS = 64, PREFILLED_BYTES_FOR_MANY = 16 << 20 };
/* The simulator takes a line for prefetched if one of the two below it was touched. */
enum { SCATTERED_SPACING = 4 };

/* A workload's functions take no context, so this is global. Only lfsim_setup writes it. */
static struct {
    int threads;
    struct structure options;
    const struct structure_code *code;
    void (*run)(struct worker *worker);
    void *shared;
    struct worker **workers;
} instance;

static struct structure_memory memory_for(int threads) {
    size_t nodes_each = MOST_NODES_EACH;
    while (nodes_each > FEWEST_NODES_EACH && nodes_each * (size_t)threads > ALL_NODES)
        nodes_each /= 2;
    return (struct structure_memory){
        .threads = threads,
        .addresses = 1,
        .nodes_each = nodes_each,
        .prefilled_bytes = threads < MANY_THREADS ? PREFILLED_BYTES : PREFILLED_BYTES_FOR_MANY,
        .scattered_spacing = SCATTERED_SPACING};
}

static struct worker *new_worker(int id, struct structure_memory memory) {
    size_t head = (sizeof(struct worker) / LINE_PAIR + 1) * LINE_PAIR,
           own = instance.code->own_bytes ? instance.code->own_bytes(instance.options, memory) : 0;
    struct worker *worker = arena_new(head + own);
    if (!worker)
        abort();
    worker->id = id;
    worker->threads = memory.threads;
    worker->is_plain = harness_call(CALL_STRUCTURE_IS_PLAIN, id, 0);
    worker->shared = instance.shared;
    worker->own = (char *)worker + head;
    worker_join_group(worker, pointer_of((uintptr_t)harness_call(CALL_STRUCTURE_GROUP, id, 0)));
    return worker;
}

static void start_sample(void) {
    instance.code->refill(instance.shared, instance.options, 0);
    for (int id = 0; id < instance.threads; id++)
        structure_reset_worker(instance.code, instance.workers[id]);
}

static bool check_sample(void) {
    return structure_check(instance.code, instance.workers, instance.threads);
}

static bool next_sample(void) {
    bool passed = check_sample();
    start_sample();
    return passed;
}

void lfsim_setup(int threads) {
    struct structure_memory memory = memory_for(threads);
    instance.threads = threads;
    harness_call(CALL_STRUCTURE_START, (intptr_t)&instance.options, 0);
    instance.code = structure_code_of(instance.options.kind);
    instance.run = structure_run_of(instance.code, instance.options);
    instance.shared = instance.code->create(instance.options, memory);
    instance.workers = NEW(struct worker *, threads);
    for (int id = 0; id < threads; id++)
        instance.workers[id] = new_worker(id, memory);
    start_sample();
}

void lfsim_operation(int thread) {
    struct worker *worker = instance.workers[thread];
    for (bool again = true; again;) {
        harness_call(CALL_BEGIN_PASS, 0, 0);
        uint64_t passes = worker->passes;
        instance.run(worker);
        bool ran_empty = worker->passes == passes;
        intptr_t ending = harness_call(CALL_END_PASS, ran_empty, 0);
        if (ending == PASS_REFILL)
            harness_call(CALL_END_REFILL, next_sample(), 0);
        again = ending == PASS_REFILL ? ran_empty && lfsim_running() : ending == PASS_AGAIN;
    }
}

bool lfsim_check(int64_t operations) {
    (void)operations;
    return check_sample();
}
