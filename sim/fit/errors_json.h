/* Relative errors, as machine files and results give them. */
#pragma once

#include "observations.h"

#include "scenario/json.h"

cJSON *errors_json(struct errors errors);
