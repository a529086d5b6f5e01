/* Throughput against the number of threads, from a few short simulations.
 *
 * For the sentence of `lfsim run`, the counts are powers of two up to 32, or twice the scenario's
 * if that is more, but at most 256; then up to five near the peak. Each gets four runs from random
 * starts. A trend must be over 5%, and beyond the runs' 95% intervals. */
#pragma once

#include "base/parallel.h"
#include "scenario/json/document.h"
#include "scenario/machine/likely_range.h"

struct scaling_point {
    int threads;
    double throughput, low, high; /* per unit, with its 95% interval over the seeds */
    double failures_per_success;
    struct likely_range likely;
};

/* A trend is claimed only where it exceeds the points' intervals. */
enum scaling_trend {
    SCALING_UNCLEAR,
    SCALING_RISES,      /* the last point is faster than every point with half its threads */
    SCALING_LEVELS_OFF, /* every point after `knee` is about as fast as it is */
    SCALING_FALLS       /* every point after `knee` is slower than it is */
};

/* Where a run is too short to tell, a quick search drops the point, and a thorough one runs longer.
 */
enum scaling_effort { SCALING_QUICK, SCALING_THOROUGH };

enum { MOST_SCALING_POINTS = 24 };

struct scaling {
    struct scaling_point points[MOST_SCALING_POINTS]; /* by rising threads */
    int count;
    enum scaling_effort effort;
    enum scaling_trend trend;
    int knee;             /* an index into `points` */
    bool uses_all_cores;  /* the last point has a thread on every core of the machine */
    int failed_threads;   /* the fewest at which a simulation failed, or 0 */
    struct error failure; /* of that simulation */
};

struct scaling_plan {
    const struct document *document;
    enum scaling_effort effort;
    /* From a long run, or all zeros. If the first short run with as many threads agrees with it, it
     * stands for the rest. */
    struct scaling_point known;
};

/* Tries powers of two and the scenario's own count, up to twice that count or 32, and then looks
 * closer at the knee. A thorough search of a user's code goes on to fill the machine's topology. It
 * stays within the machine's cores and a fixed number of attempts. A count that the scenario cannot
 * have, as when every group states its threads, gives no point. Fails only if the document is
 * invalid or the user interrupts. */
bool scaling_find(struct scaling_plan plan, struct parallelism parallelism, struct scaling *scaling,
                  struct error *error);

/* Sets `trend` and `knee` from the points. */
void scaling_judge(struct scaling *scaling);
