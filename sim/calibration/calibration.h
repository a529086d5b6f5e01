/* From measured accesses and a fixed set of short loops, the probes, to a machine file. */
#pragma once

#include "measurement/measured_sweeps.h"

/* Sweeps of the synthetic loop, and in `no_work` of the counter. One that is not used is all zeros.
 */
struct probes {
    struct sweep_table one_thread, two_threads, no_work, more_threads;
};

struct calibration_request {
    enum unit unit; /* of the machine file */
    bool pairs;     /* also measure every two cores, of at most MAX_CORES */
};

struct calibration {
    struct measured_sweeps sweeps;
    struct probes probes;
    enum unit unit;
    cJSON *machine;
};

/* Calibrates on the whole placement, and times every class of pair of the usable CPUs.
 * Free the calibration even after a failure. */
bool calibration_run(const struct measure_settings *settings, struct calibration_request request,
                     struct calibration *calibration, struct error *error);
void calibration_free(struct calibration *calibration);

/* To calibrate in the same regime as other sweeps: add the probes, measure, and fit the machine. */

/* At least `threads`: enough of the placement's first CPUs to hold the reference class's pairs. */
int probes_threads(const struct placement *placement, int threads);
/* The probes use up to `threads`. Free them even after a failure. */
bool probes_add(struct measured_sweeps *sweeps, int threads, struct probes *probes,
                struct error *error);
void probes_free(struct probes *probes);
/* The fit sees no point but the probes. Returns NULL on failure. */
cJSON *calibration_machine(const struct measured_sweeps *sweeps, const struct probes *probes,
                           enum unit unit, struct error *error);
