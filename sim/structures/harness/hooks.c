#include "hooks.h"

#include <string.h>

static void end_stage(struct sample_control *sample_control, int stage, uint64_t now) {
    if (atomic_compare_exchange_strong(&sample_control->stage, &stage, stage + 1))
        sample_control->ends[stage] = now;
}

void sample_control_stop(struct sample_control *sample_control) {
    uint64_t now = timer_read();
    for (int stage; (stage = sample_control->stage) != STAGE_OVER;)
        end_stage(sample_control, stage, now);
}

void worker_check_timer(struct worker *worker, uint64_t *last) {
    struct sample_control *sample_control = worker->sample_control;
    uint64_t now = timer_read();
    int stage = atomic_load_explicit(&sample_control->stage, memory_order_relaxed);
    if (now - *last > worker->longest_timer_gap)
        worker->longest_timer_gap = now - *last;
    worker->timer_checks++;
    *last = now;
    if (stage != STAGE_OVER && now >= sample_control->deadlines[stage])
        end_stage(sample_control, stage, now);
}

void worker_clear_counts(struct worker *worker) {
    worker->successes = 0;
    memset(worker->streaks, 0, sizeof worker->streaks);
    for (struct worker_loop *loop = worker->loops; loop < worker->loops + worker->loop_count;
         loop++) {
        loop->failures = 0;
        loop->before = loop->inside = (struct stopwatch){0};
    }
}
