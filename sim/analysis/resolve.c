#include "resolve.h"

#include "theory.h"

#include "model/peak.h"
#include "model/seed.h"
#include "sampling/stream.h"

#include <math.h>

struct scenario resolve_backoff(const struct scenario *scenario) {
    struct scenario resolved = *scenario;
    struct theory theory = theory_of(scenario);
    resolved.backoff.parallel_loop = theory.longest;
    resolved.backoff.model = false;
    if (scenario->backoff.model)
        resolved.backoff.parallel =
            (ticks_t)ceil(fmax(0, peak_of(theory.loop).pw - theory.loop.pw));
    return resolved;
}

/* Each group starts within its own period, but counted in the quickest group's retries, so that a
 * long retry does not keep its threads out of the start of the run. */
static void start_group(const struct scenario *scenario, int index, ticks_t *times) {
    struct start start = scenario->start;
    struct theory theory = theory_of_group(scenario, index);
    struct seed seed = {.threads = theory.ideal.threads,
                        .pw = llround(theory.ideal.pw),
                        .rlw = llround(theory_shortest_rlw(scenario))};
    int f = start.kind == START_CYCLIC ? start.cyclic : theory.range.fewest,
        first = scenario_group(scenario, index).first_thread;
    for (int i = 0; i < seed.threads; i++) {
        struct stream stream = stream_of(scenario->seed, STREAM_START, first + i);
        times[first + i] = start.kind == START_RANDOM
                               ? stream_below(&stream, seed.pw + (1 + f) * seed.rlw)
                               : seed_even_time(seed, f, i);
    }
}

struct scenario resolve(const struct scenario *scenario, struct pool *pool) {
    struct scenario resolved = resolve_backoff(scenario);
    struct start start = scenario->start;
    if (start.kind == START_LIST)
        return resolved;
    ticks_t *times = POOL_NEW(pool, ticks_t, scenario->threads);
    for (int i = 0; i < scenario_group_count(scenario) && start.kind != START_BURST; i++)
        start_group(&resolved, i, times);
    resolved.start =
        (struct start){.kind = START_LIST, .times = {times, scenario->threads}, .cyclic = UNSET};
    return resolved;
}
