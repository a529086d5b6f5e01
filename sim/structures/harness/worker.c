#include "worker.h"

#include <sched.h>
#include <string.h>
#include <time.h>

/* A gap of up to so many times the mean is chance. */
enum { USUAL_GAP_SPREAD = 4 };

void worker_clear_counts(struct worker *worker) {
    worker->successes = worker->given_up = worker->late_failures =
        worker->longest_uncounted_streak = 0;
    worker->longest_timer_gap = worker->timer_checks = worker->waited = 0;
    memset(worker->streaks, 0, sizeof worker->streaks);
    for (struct worker_loop *loop = worker->loops; loop < worker->loops + worker->loop_count;
         loop++) {
        loop->failures = 0;

        loop->before = loop->inside = (struct stopwatch){0};
    }
}

void worker_start(struct worker *worker) {
    worker->last_timer_check = worker->sample_control->plan.origin + worker->start;
    worker->turns_per_check = TURNS_PER_ATTEMPT;
    /* A failure waits for the line to go round, which takes longer with more threads. */
    worker->turns_per_failure = TURNS_PER_ATTEMPT * larger(1, worker->threads / 2);
}

/* A turn takes from one cycle to over a hundred, and an attempt from a hit to a round of misses, so
 * the interval is learnt from the gaps. It falls at once and rises slowly, because a long gap
 * stretches the sample and hides preemption, while a short one costs only a reading. */
static int64_t next_interval(int64_t turns, uint64_t gap, uint64_t wanted) {
    if (gap > 2 * wanted)
        return larger(1, (int64_t)((uint64_t)turns * wanted / gap));
    return 2 * gap < wanted ? smaller(2 * turns, MOST_TURNS_PER_CHECK) : turns;
}

int64_t worker_check_timer(struct worker *worker, uint64_t now) {
    struct sample_control *sample_control = worker->sample_control;
    sample_control_advance(sample_control, now);
    uint64_t gap = now > worker->last_timer_check ? now - worker->last_timer_check : 0;
    if (gap > worker->longest_timer_gap)
        worker->longest_timer_gap = gap;
    worker->timer_checks++;
    worker->last_timer_check += gap;
    worker->turns_per_check =
        next_interval(worker->turns_per_check, gap, sample_control->plan.timer_gap);
    return worker->turns_per_check;
}

/* A sleep is always late, so none of it is a sign of preemption. A yield that is late can be. */
void worker_wait(struct worker *worker, enum wait_kind kind, int64_t length) {
    enum { NS_PER_SECOND = 1000000000 };
    uint64_t began = timer_read(), waited = (uint64_t)length;
    if (kind == WAIT_SLEEP) {
        nanosleep(&(struct timespec){length / NS_PER_SECOND, larger(length, 1) % NS_PER_SECOND},
                  NULL);
        waited = timer_read() - began;
    } else {
        do
            sched_yield();
        while (timer_read() - began < waited);
    }
    worker->waited += waited;
    worker->last_timer_check += waited;
    sample_control_advance(worker->sample_control, timer_read());
}

/* An operation that outlasts the window may have won only because the other threads stopped. So it
 * counts with the streak that it had when the window closed, unless it had not yet failed. */
void worker_end_outside_window(struct worker *worker, enum stage stage, int64_t failures) {
    int64_t streak = failures - worker->late_failures;
    if (stage == STAGE_OVER && streak > 0)
        worker->streaks[smaller(streak, COUNTED_STREAKS)]++;
    worker->longest_uncounted_streak = larger(worker->longest_uncounted_streak, failures);
    worker->late_failures = 0;
}

int64_t worker_longest_streak(const struct worker *worker) {
    int streak = COUNTED_STREAKS;
    while (streak > 0 && worker->streaks[streak] == 0)
        streak--;
    return larger(streak, worker->longest_uncounted_streak);
}

bool worker_was_preempted(const struct worker *worker, double tolerated) {
    uint64_t start = worker->sample_control->plan.origin + worker->start;
    /* The mean leaves out the longest gap, which would otherwise excuse itself. */
    double longest = (double)worker->longest_timer_gap,
           usual = ((double)(worker->last_timer_check - start - worker->waited) - longest) /
                   (double)larger(1, (int64_t)worker->timer_checks - 1);
    return longest > USUAL_GAP_SPREAD * usual + tolerated;
}
