// Maxim Egorushkin's bounded queue (libatomic-queue-dev): push, parallel work, pop.
#include <atomic_queue/atomic_queue.h>
#include <lfsim/workload.h>

static atomic_queue::AtomicQueue<unsigned, 4096> queue;

void lfsim_operation(int thread) {
    queue.push(static_cast<unsigned>(thread) + 1);
    lfsim_parallel_work();
    queue.pop();
}

bool lfsim_check(int64_t) {
    return queue.was_empty();
}
