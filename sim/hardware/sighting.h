/* What the latest watched sample saw. Times are in the scenario's ticks. */
#pragma once

#include "sample.h"

#include "record/span.h"

/* NaN where nothing was seen. The timer's own cost is taken out of the latencies only. */
struct glimpse {
    double latency_p50, latency_p99, latency_max, threads_in_loop;
    double between;                     /* from a success to the next read, summed over a pass */
    double inside_sd;                   /* the root mean square over the loops */
    double inside[MAX_STRUCTURE_LOOPS]; /* from a read to its CAS */
};

struct glimpse sightings_digest(const struct bench *bench, const struct rig *rig,
                                struct sample_request request);

/* Every span, in the order (end, thread), with the timer's cost left in. Release with free(). */
struct spans sightings_spans(const struct bench *bench, const struct rig *rig,
                             const struct scenario *scenario, const struct sample *sample);
