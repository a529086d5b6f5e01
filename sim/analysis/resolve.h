/* Turns what a scenario leaves to the model or to chance into plain numbers for an engine. */
#pragma once

#include "scenario/scenario.h"

/* A copy whose start is a list, kept in `pool`, and whose model back-off is a length. */
struct scenario resolve(const struct scenario *scenario, struct pool *pool);

/* Like resolve, but leaves the start as it is. */
struct scenario resolve_backoff(const struct scenario *scenario);
