/* From measured latencies to a machine file. */
#pragma once

#include "campaign.h"

/* Adds the fixed probes to a campaign. Free their sheet even after a failure. */
bool calibration_add_probes(struct campaign *campaign, struct sheet *probes, struct error *error);

/* Once the campaign is measured. NULL on failure. */
cJSON *calibration_machine(const struct campaign *campaign, const struct sheet *probes,
                           enum unit unit, struct error *error);
