/* A fit as a machine file. */
#pragma once

#include "fit.h"

/* The scenario's machine is being replaced, so a table that names its unit decides. */
enum unit fitted_machine_unit(const struct document *document, const struct dataset *dataset);
cJSON *fitted_machine_json(const struct fit *fit, const struct document *document,
                           const struct dataset *dataset);
