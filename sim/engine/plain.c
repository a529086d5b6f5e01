/* The plain scheduler: one binary heap of threads, one event at a time, no shortcuts. */
#include "rules.h"

static bool comes_first(const struct thread *threads, int a, int b) {
    return threads[a].time != threads[b].time ? threads[a].time < threads[b].time : a < b;
}

static void sift_down(const struct engine *engine, int *heap, int at) {
    const struct thread *threads = engine->state.threads;
    int count = engine->scenario.threads, moving = heap[at];
    for (int child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && comes_first(threads, heap[child + 1], heap[child]);
        if (comes_first(threads, moving, heap[child]))
            break;
        heap[at] = heap[child];
    }
    heap[at] = moving;
}

int *plain_queue_new(const struct engine *engine) {
    int *heap = NEW(int, engine->scenario.threads);
    for (int at = engine->scenario.threads - 1; at >= 0; at--) {
        heap[at] = at;
        sift_down(engine, heap, at);
    }
    return heap;
}

void plain_run(struct engine *engine) {
    int *heap = engine->heap;
    while (engine->state.threads[heap[0]].time <= engine->limit.time) {
        handle_event(engine, heap[0], engine->scenario.machine.memory == MEMORY_COHERENT);
        sift_down(engine, heap, 0);
    }
}
