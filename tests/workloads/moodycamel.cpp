// moodycamel's queue (libconcurrentqueue-dev). It finds each thread's producer through
// thread_local.
#include <concurrentqueue/concurrentqueue.h>
#include <lfsim/workload.h>

static moodycamel::ConcurrentQueue<long> queue(4096);

void lfsim_operation(int thread) {
    long value;
    queue.enqueue(thread);
    lfsim_parallel_work();
    queue.try_dequeue(value);
}
