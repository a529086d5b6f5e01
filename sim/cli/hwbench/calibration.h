/* From measured accesses and a fixed set of probes to a machine file. */
#pragma once

#include "measured_sweeps.h"

extern const struct option_spec OPTION_MACHINE_OUT;

/* Fails unless --machine-out, if given, can be written and is not the `other` output. */
bool machine_out_check(const struct arguments *arguments, const char *other, struct error *error);

/* Synthetic loops on one thread, on two, and on more. An empty set is all zeros. */
struct probes {
    struct sweep_table alone, pair, crowd;
};

/* The probes use up to `threads`. Free them even after a failure. */
bool probes_add(struct measured_sweeps *sweeps, int threads, struct probes *probes,
                struct error *error);
void probes_free(struct probes *probes);

/* Once the campaign is measured. It sees no point but the probes. NULL on failure. */
cJSON *calibration_machine(const struct measured_sweeps *sweeps, const struct probes *probes,
                           enum unit unit, struct error *error);
