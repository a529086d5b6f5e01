/* How far a measurement can be trusted. */
#pragma once

#include "measured_sweeps.h"

/* Warns of a virtual machine and of frequency scaling. */
void conditions_warn(struct platform platform);
/* The same, and of preemption and empty structures; and says how many samples were dropped. */
void conditions_tell(const struct measured_sweeps *sweeps);
/* The CPU, its clock, the regime and the samples, for a result or a machine file. */
void conditions_add(cJSON *object, const struct measured_sweeps *sweeps, enum unit unit);
/* The same as a sentence. */
void conditions_describe(struct text *text, const struct measured_sweeps *sweeps);
