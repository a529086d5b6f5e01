/* Measures a setting that the search has found against no back-off, across the ladder of loads. */
#pragma once

#include "load_ladder.h"

/* The choice keeps a little more than is promised, for the loads between those of the ladder. */
#define SHARE_KEPT_ON_LADDER (LEAST_SHARE_KEPT + 0.012)

static inline bool candidate_loses(const struct candidate *it) {
    return it->lighter.threads > 0 && it->lighter.gain < SHARE_KEPT_ON_LADDER;
}

/* Prepares the coarse loads for short runs. */
bool survey_prepare(struct load_ladder *ladder, struct parallelism parallelism,
                    struct tuning *tuning, struct error *error);

/* Lowers the candidate's `lighter` or `doubled` by short runs at the coarse loads of that kind. */
bool survey_coarse_loads(const struct load_ladder *ladder, enum load_kind kind,
                         struct trial_context *context, struct candidate *candidate);

/* Sets both from every load, with a long run wherever the loss is near the limit. A load at which
 * the candidate fails becomes coarse, and may end the survey early. Also gives the tuning its gains
 * across loads and its scaling.
 */
bool survey_all_loads(struct load_ladder *ladder, struct parallelism parallelism,
                      struct candidate *candidate, struct tuning *tuning, struct error *error);
