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

struct scenario resolve(const struct scenario *scenario, struct pool *pool) {
    struct scenario resolved = resolve_backoff(scenario);
    struct start start = scenario->start;
    if (start.kind == START_LIST)
        return resolved;
    struct theory theory = theory_of(&resolved);
    struct seed seed = {.threads = scenario->threads,
                        .pw = llround(theory.ideal.pw),
                        .rlw = llround(theory.ideal.rlw)};
    int f = start.kind == START_CYCLIC ? start.cyclic : theory.range.fewest;
    ticks_t *times = POOL_NEW(pool, ticks_t, scenario->threads);
    for (int id = 0; id < scenario->threads && start.kind != START_BURST; id++) {
        struct stream stream = stream_of(scenario->seed, STREAM_START, id);
        times[id] = start.kind == START_RANDOM ? stream_below(&stream, seed.pw + (1 + f) * seed.rlw)
                                               : seed_even_time(seed, f, id);
    }
    resolved.start =
        (struct start){.kind = START_LIST, .times = {times, scenario->threads}, .cyclic = UNSET};
    return resolved;
}
