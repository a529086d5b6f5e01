/* Many samples of several scenarios, interleaved, and all from one regime. */
#pragma once

#include "watched_sample.h"

#include "base/monitor.h"
#include "record/statistics.h"
#include "record/summary.h"

struct series_plan {
    const struct scenario *scenarios; /* each as sample_take needs it */
    int count;
    int repeats;         /* samples to keep of each */
    double milliseconds; /* of one */
    double handoff;      /* in cycles: the regime to wait for; 0 for whichever fills first */
    double patience;     /* seconds to go on without keeping a sample */
    bool pairs;          /* also time the hand-off between every two members */
    struct monitor monitor;
};

/* One scenario's result, in its unit. The throughput is the median of the samples. */
struct point_measurement {
    int kept, dropped, exhausted, disturbed;
    struct summary summary;
    double pw, cw;                              /* as achieved */
    double cw_sd, loop_cw[MAX_STRUCTURE_LOOPS]; /* of a real structure; otherwise NaN */
    double duration;                            /* of the kept samples together */
    struct sample **samples;
};

struct spread {
    double median, low, high; /* the last two are quartiles; NaN if not measured */
};

struct measurement {
    struct point_measurement *readings;
    int count;
    struct spread accesses[ACCESS_COUNT], handoff, turn; /* in timer ticks */
    int kept, dropped, preempted; /* unwatched samples; most preempted ones are dropped */
    int disturbed;                /* preempted, but kept because no clean one came */
    double *pairs;                /* if asked for: members by members, in timer ticks */
    bool interrupted;
    bool lost_regime; /* why it failed: the one asked for did not come back */
    struct pool pool;
};

/* After Ctrl-C it succeeds, with what it has. Free the measurement even after a failure. */
bool series_measure(struct benchmark *benchmark, struct series_plan plan,
                    struct measurement *measurement, struct error *error);
void measurement_free(struct measurement *measurement);

/* The sum of a point's samples. Release with free(). */
struct tally *reading_tally(const struct point_measurement *point, int threads);
