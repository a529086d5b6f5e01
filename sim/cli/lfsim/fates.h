/* An exploration in words, for `explore` and `report`. */
#pragma once

#include "study/explore.h"

/* The options that replay the start. */
struct word fates_replay(struct opening opening);
/* Adds a sentence if the scenario can collapse, and another if it can starve a thread. */
void fates_add_collapse(struct text *text, const struct exploration *exploration);
void fates_add_starvation(struct text *text, const struct exploration *exploration);
