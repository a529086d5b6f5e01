#include "gaps.h"

#include "theory.h"

#include <math.h>
#include <stdlib.h>

struct collector {
    int loop;
    struct spans spans;
};

static void collect(void *context, const struct span *span) {
    struct collector *collector = context;
    if (span->phase == PHASE_SUCCESS && span->loop == collector->loop)
        spans_add(&collector->spans, *span);
}

static struct successes order_and_gaps(struct spans spans, ticks_t period, ticks_t rlw,
                                       struct pool *pool) {
    int count = spans.count, first = 0;
    struct successes successes = {count, POOL_NEW(pool, int, count),
                                  POOL_NEW(pool, ticks_t, count)};
    for (int i = 0; i < count; i++)
        if (spans.items[i].thread < spans.items[first].thread)
            first = i;
    for (int n = 0; n < count; n++) {
        int i = (first + n) % count;
        ticks_t previous = i ? spans.items[i - 1].end : spans.items[count - 1].end - period;
        successes.order[n] = spans.items[i].thread;
        successes.gaps[n] = spans.items[i].end - previous - rlw;
    }
    return successes;
}

bool successes_of_period(const struct job *job, struct cycle cycle, const struct state *steady,
                         struct pool *pool, struct successes *successes, struct error *error) {
    *successes = (struct successes){0};
    /* Gaps lie between the successes of one loop that every thread runs. */
    if (cycle.per_period.successes > MAX_THREADS || job->scenario->groups.count)
        return true;
    struct theory theory = theory_of(job->scenario);
    struct collector collector = {.loop = theory.longest};
    struct runner runner = runner_new(job, (struct observer){collect, .context = &collector});
    engine_restore(runner.engine, steady);
    bool ok = advance_to(job, runner, smaller(steady->now + cycle.period, MAX_TIME), error);
    if (ok)
        *successes = order_and_gaps(collector.spans, cycle.period, llround(theory.ideal.rlw), pool);
    runner_free(&runner);
    free(collector.spans.items);
    return ok;
}

ticks_t *successes_gaps(struct successes successes, int64_t k) {
    int count = successes.count;
    ticks_t *gaps = NEW(ticks_t, count + 1), sum = 0;
    if (count == 0)
        return gaps;
    for (int64_t back = 0; back < k; back++)
        sum += successes.gaps[count - 1 - back % count];
    for (int n = 0; n < count; n++) {
        sum += successes.gaps[n] - successes.gaps[(n + count - k % count) % count];
        gaps[n] = sum;
    }
    return gaps;
}
