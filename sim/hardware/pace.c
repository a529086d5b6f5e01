#include "pace.h"

#include <string.h>

static void move_on(struct referee *referee, int stage, uint64_t now) {
    if (atomic_compare_exchange_strong(&referee->stage, &stage, stage + 1))
        referee->ends[stage] = now;
}

void referee_halt(struct referee *referee) {
    uint64_t now = timer_glance();
    for (int stage; (stage = referee->stage) != STAGE_OVER;)
        move_on(referee, stage, now);
}

void worker_glance(struct worker *worker, uint64_t *last) {
    struct referee *referee = worker->referee;
    uint64_t now = timer_glance();
    int stage = atomic_load_explicit(&referee->stage, memory_order_relaxed);
    if (now - *last > worker->longest_silence)
        worker->longest_silence = now - *last;
    worker->glances++;
    *last = now;
    if (stage != STAGE_OVER && now >= referee->deadlines[stage])
        move_on(referee, stage, now);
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
