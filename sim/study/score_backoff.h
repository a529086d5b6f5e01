/* Scores one back-off setting by simulation, for tune.c. */
#pragma once

#include "tune.h"

/* The search gives every setting the same random numbers and a burst start. The confirmation is
 * longer, on other seeds, and from three starts. */
enum round { ROUND_SEARCH, ROUND_CONFIRM };

bool score_backoff(struct tune_plan plan, struct setting setting, enum round round,
                   struct monitor monitor, struct score *score, struct error *error);
int64_t score_simulations(struct tune_plan plan, enum round round);
