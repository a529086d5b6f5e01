/* The results of the latest watched sample: one in which the threads timed their own attempts or
 * work (see `enum watch`). Times are in the scenario's ticks. */
#pragma once

#include "sample.h"

#include "record/span.h"

/* NaN where nothing was seen. The timer's own cost is taken out of the latencies only. */
struct watched_times {
    double latency_p50, latency_p99, latency_max, threads_in_loop;
    double between;                     /* from a success to the next read, summed over a pass */
    double inside_sd;                   /* the root mean square over the loops */
    double inside[MAX_STRUCTURE_LOOPS]; /* from a read to its CAS */
};

struct watched_times watched_times_of(const struct benchmark *benchmark,
                                      const struct structure_instance *instance,
                                      struct sample_request request);

/* Every span, in the order (end, thread), with the timer's cost left in. Release with free(). */
struct spans watched_spans(const struct benchmark *benchmark,
                           const struct structure_instance *instance,
                           const struct scenario *scenario, const struct sample *sample);
