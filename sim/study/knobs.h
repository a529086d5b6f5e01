/* A machine as a point that a minimiser may move freely: every point is a valid machine. */
#pragma once

#include "observations.h"

/* In the scenario's unit. In a request to fit, NaN stands for unknown. */
struct latencies {
    enum memory_kind memory;
    double rc, cc, hit_read, hit_cas, upgrade, reclaim, flight, hold, crowding, crowd_limit, noise,
        hold_noise;
    int exclusive_read; /* 0, 1 or UNSET */
};

struct latencies latencies_unknown(enum memory_kind memory);
/* In another unit. */
struct latencies latencies_scaled(struct latencies it, double factor);
/* Writes them into a machine file's object, rounded to four digits. */
void latencies_put(cJSON *machine, struct latencies it);
void latencies_apply(struct scenario *scenario, struct latencies it);

/* Each is a logarithm or a logit: of a length, or of its ratio to another. */
enum knob {
    KNOB_RC,
    KNOB_CC,
    KNOB_HIT_CAS,
    KNOB_HIT_READ,
    KNOB_FLIGHT,
    KNOB_HOLD,
    KNOB_NOISE,
    KNOB_HOLD_NOISE,
    KNOB_CROWDING,
    KNOB_CROWD_LIMIT,
    KNOB_RECLAIM,
    KNOBS
};

/* The key that each mainly sets. */
extern const char *const KNOB_NAMES[KNOBS];

/* Where the search starts, and how far from there a knob is likely to end. Data outweighs that;
 * it chooses among machines that explain the data equally well. */
struct knobs {
    struct latencies known;
    double centre[KNOBS], width[KNOBS]; /* a width of 0 holds the knob still */
    int most_threads;
};

struct knobs knobs_for(struct latencies known, const struct observation *const *rows, int count);
struct latencies knobs_latencies(const struct knobs *knobs, const double *x, bool exclusive_read);
