/* Maps a machine's latencies to parameters that a minimiser may change freely: any values give a
 * valid machine. */
#pragma once

#include "observations.h"

/* In the scenario's unit. In a request to fit, NaN stands for unknown. */
struct latencies {
    enum memory_kind memory;
    double rc, cc, hit_read, hit_cas, upgrade, reclaim, flight, hold, crowding, crowd_limit, noise,
        hold_noise;
    int exclusive_read;  /* 0, 1 or UNSET */
    double pair_latency; /* of the topology's pair that the lengths go with; 0 for rc */
    bool drops_hold_gap; /* every owner gets the hold, whatever the scenario's hold_gap says */
    bool drops_sibling_sharing; /* likewise for its siblings_share */
    double read_spacing; /* between two readers' arrivals, which sets read_overlap; 0 if unknown */
};

struct latencies latencies_unknown(enum memory_kind memory);
/* Multiplies every length by `factor`, to convert to another unit. */
struct latencies latencies_scaled(struct latencies it, double factor);
/* Writes them into a machine file's object, rounded to four digits. */
void latencies_put(cJSON *machine, struct latencies it);
void latencies_apply(struct scenario *scenario, struct latencies it);

/* Each is a logarithm or a logit: of a length, or of its ratio to another. */
enum fit_parameter {
    PARAMETER_RC,
    PARAMETER_CC,
    PARAMETER_HIT_CAS,
    PARAMETER_HIT_READ,
    PARAMETER_FLIGHT,
    PARAMETER_HOLD,
    PARAMETER_NOISE,
    PARAMETER_HOLD_NOISE,
    PARAMETER_CROWDING,
    PARAMETER_CROWD_LIMIT,
    PARAMETER_RECLAIM,
    PARAMETER_UPGRADE,
    FIT_PARAMETERS
};

/* For each parameter, the machine key that it mainly sets. */
extern const char *const FIT_PARAMETER_NAMES[FIT_PARAMETERS];

/* A prior for each parameter: where the search starts, and how far from there it is likely to end.
 * The data outweighs the prior, which only chooses among machines that explain it equally well. */
struct parameter_space {
    struct latencies known;
    double centre[FIT_PARAMETERS], width[FIT_PARAMETERS]; /* a width of 0 fixes the parameter */
    double log_reclaim; /* of its ratio to cc, unless it is fitted */
    int most_threads;
    bool keeps_far_limit; /* a crowd_limit that no row reaches is kept, and not taken as none */
};

struct latencies latencies_at(const struct parameter_space *space, const double *x,
                              bool exclusive_read);
/* The inverse: sets the centres to where latencies_at gives about that coherent machine. */
void parameters_centre_on(struct parameter_space *space, struct latencies it);
