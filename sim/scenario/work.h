/* What a distribution of work implies, without drawing from it. All in ticks. */
#pragma once

#include "scenario.h"

struct work work_constant(ticks_t length);

bool work_is_random(const struct work *work);
/* The mean of the draws. A normal distribution is cut off at 0, which raises it. */
double work_mean(const struct work *work);
/* An upper bound on the draws. */
double work_longest(const struct work *work);
/* What the bounds of a uniform, or the values of an empirical, distribution are multiplied by. */
double work_scale(const struct work *work);

/* Refuses keys that the distribution lacks or does not take. The message starts with the key. */
bool work_check(const struct work *work, const char *key, struct error *error);
