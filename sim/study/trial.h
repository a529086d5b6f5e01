/* Small scenarios in whole numbers, made to put the paper's statements to the test. */
#pragma once

#include "scenario/json.h"
#include "scenario/scenario.h"

enum { TRIAL_THREADS = 64, TRIAL_LOOPS = 8 };

struct trial {
    int threads, loops;
    ticks_t cc; /* 0 for the ideal memory */
    ticks_t pw[TRIAL_LOOPS], cw[TRIAL_LOOPS];
    ticks_t starts[TRIAL_THREADS];
};

/* The scenario points into the trial and into `loops`. */
struct scenario trial_scenario(struct trial *trial, struct loop loops[TRIAL_LOOPS]);
/* False if the resolved scenario has no equal among trials. */
bool trial_of(const struct scenario *scenario, struct trial *trial);
cJSON *trial_json(const struct trial *trial, const char *name);

/* Every small case, smallest first. Release with free(). */
struct trial *trials_exhaustive(int *count);
struct trial trial_random(int64_t seed, int index);

/* Makes the trial as small as it can while `still` is true of it. */
void trial_shrink(struct trial *trial, bool (*still)(struct trial trial, void *context),
                  void *context);
