/* Which steady states a scenario can fall into, from many starts. */
#pragma once

#include "parallel.h"

#include "analysis/outcome.h"
#include "scenario/document.h"

/* A start, in the scenario's own terms, so that --set replays it. */
struct opening {
    bool as_written;
    enum start_kind kind;
    int f;        /* START_CYCLIC */
    int64_t seed; /* START_RANDOM */
};

/* Runs that end alike. The first of them stands for the rest. */
struct fate {
    struct opening opening;
    struct verdict verdict;
    double slowest, fastest; /* throughputs */
    int count;
};

struct exploration {
    struct fate *fates; /* fastest first; release with free() */
    int fate_count, starts;
    bool collapses;              /* the last fate is far slower than the first */
    const struct fate *starving; /* the first in which a thread never succeeds, or NULL */
};

/* `random_starts` is UNSET for as many as the number of threads makes quick. */
bool explore(const struct document *document, int random_starts, struct crew crew,
             struct exploration *exploration, struct error *error);

/* The document's scenario with that start. */
bool opening_read(const struct document *document, struct opening opening,
                  struct scenario *scenario, struct error *error);
