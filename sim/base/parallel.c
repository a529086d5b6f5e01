#include "parallel.h"

#include "numbers.h"

#include <omp.h>
#include <pthread.h>
#include <stdatomic.h>

struct task_queue {
    struct parallelism parallelism;
    struct tasks tasks;
    _Atomic int64_t failed; /* the lowest index that has, or the count */
    pthread_mutex_t lock;   /* guards the rest */
    int64_t delivered;
    bool delivering;
    bool finished[TASK_WINDOW];
    struct error *error;
};

static void record_failure(struct task_queue *task_queue, int64_t index,
                           const struct error *error) {
    if (index < task_queue->failed) {
        task_queue->failed = index;
        *task_queue->error = *error;
    }
}

/* Called with the lock, which it lets go during each delivery, so that no other thread waits for a
 * write. It also delivers what they finish meanwhile. */
static void deliver_finished(struct task_queue *task_queue) {
    struct tasks tasks = task_queue->tasks;
    struct error error;
    task_queue->delivering = true;
    while (task_queue->delivered < task_queue->failed &&
           task_queue->finished[task_queue->delivered % TASK_WINDOW]) {
        int64_t index = task_queue->delivered;
        task_queue->finished[index % TASK_WINDOW] = false;
        pthread_mutex_unlock(&task_queue->lock);
        bool ok = !tasks.deliver || tasks.deliver(tasks.context, index, &error);
        pthread_mutex_lock(&task_queue->lock);
        if (ok)
            task_queue->delivered++;
        else
            record_failure(task_queue, index, &error);
    }
    task_queue->delivering = false;
}

static void perform(struct task_queue *task_queue, int64_t index) {
    struct tasks tasks = task_queue->tasks;
    struct error error;
    if (index > task_queue->failed)
        return;
    bool ok =
        monitor_continue(task_queue->parallelism.monitor, (double)index / (double)tasks.count,
                         &error) &&
        tasks.run(tasks.context, index, monitor_nested(task_queue->parallelism.monitor), &error);
    pthread_mutex_lock(&task_queue->lock);
    task_queue->finished[index % TASK_WINDOW] = ok;
    if (!ok)
        record_failure(task_queue, index, &error);
    if (!task_queue->delivering)
        deliver_finished(task_queue);
    pthread_mutex_unlock(&task_queue->lock);
}

bool parallel_run(struct parallelism parallelism, struct tasks tasks, struct error *error) {
    struct task_queue task_queue = {parallelism, tasks, tasks.count, PTHREAD_MUTEX_INITIALIZER,
                                    .error = error};
    for (int64_t first = 0; first < tasks.count && task_queue.failed == tasks.count;
         first += TASK_WINDOW) {
        int64_t end = smaller(first + TASK_WINDOW, tasks.count);
#pragma omp parallel for schedule(dynamic)                                                         \
    num_threads(parallelism.jobs ? parallelism.jobs : omp_get_max_threads())
        for (int64_t index = first; index < end; index++)
            perform(&task_queue, index);
    }
    return task_queue.failed == tasks.count;
}
