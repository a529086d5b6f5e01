#include "parallel.h"

#include "base/numbers.h"

#include <omp.h>
#include <pthread.h>
#include <stdatomic.h>

struct shift {
    struct crew crew;
    struct tasks tasks;
    _Atomic int64_t failed; /* the lowest index that has, or the count */
    pthread_mutex_t lock;   /* guards the rest */
    int64_t delivered;
    bool delivering;
    bool finished[TASK_WINDOW];
    struct error *error;
};

static void blame(struct shift *shift, int64_t index, const struct error *error) {
    if (index < shift->failed) {
        shift->failed = index;
        *shift->error = *error;
    }
}

/* Called with the lock, which it lets go during each delivery, so that no other thread waits for a
 * write. It also delivers what they finish meanwhile. */
static void deliver_finished(struct shift *shift) {
    struct tasks tasks = shift->tasks;
    struct error error;
    shift->delivering = true;
    while (shift->delivered < shift->failed && shift->finished[shift->delivered % TASK_WINDOW]) {
        int64_t index = shift->delivered;
        shift->finished[index % TASK_WINDOW] = false;
        pthread_mutex_unlock(&shift->lock);
        bool ok = !tasks.deliver || tasks.deliver(tasks.context, index, &error);
        pthread_mutex_lock(&shift->lock);
        if (ok)
            shift->delivered++;
        else
            blame(shift, index, &error);
    }
    shift->delivering = false;
}

static void perform(struct shift *shift, int64_t index) {
    struct tasks tasks = shift->tasks;
    struct error error;
    if (index > shift->failed)
        return;
    bool ok = monitor_continue(shift->crew.monitor, (double)index / (double)tasks.count, &error) &&
              tasks.run(tasks.context, index, monitor_nested(shift->crew.monitor), &error);
    pthread_mutex_lock(&shift->lock);
    shift->finished[index % TASK_WINDOW] = ok;
    if (!ok)
        blame(shift, index, &error);
    if (!shift->delivering)
        deliver_finished(shift);
    pthread_mutex_unlock(&shift->lock);
}

bool parallel_run(struct crew crew, struct tasks tasks, struct error *error) {
    struct shift shift = {crew, tasks, tasks.count, PTHREAD_MUTEX_INITIALIZER, .error = error};
    for (int64_t first = 0; first < tasks.count && shift.failed == tasks.count;
         first += TASK_WINDOW) {
        int64_t end = smaller(first + TASK_WINDOW, tasks.count);
#pragma omp parallel for schedule(dynamic)                                                         \
    num_threads(crew.jobs ? crew.jobs : omp_get_max_threads())
        for (int64_t index = first; index < end; index++)
            perform(&shift, index);
    }
    return shift.failed == tasks.count;
}
