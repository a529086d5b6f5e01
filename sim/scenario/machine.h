/* What a machine's keys imply for the coherent memory. */
#pragma once

#include "scenario.h"

/* What is left out is a share of rc or cc, in steps of one over this. */
enum { MACHINE_DEFAULT_STEPS = 20 };

/* Fills in what is left out, and refuses what cannot be. The message starts with the key. */
bool machine_settle(struct scenario *scenario, struct error *error);

/* Whether the length of a miss or of a hold is drawn. */
bool machine_is_noisy(const struct machine *machine);

/* A miss between two threads' cores, over one that takes rc. */
double machine_distance(const struct scenario *scenario, int a, int b);

/* No miss takes longer, its wait behind the other threads included. In ticks. */
double machine_longest_miss(const struct scenario *scenario);
