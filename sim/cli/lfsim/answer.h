/* An execution in one sentence, for `run`, `timeline` and `report`. */
#pragma once

#include "analysis/outcome.h"

/* "(2,4)-cyclic", "starving", ... */
struct word answer_kind(struct cycle cycle, int threads);

/* The part of f that no start avoids: f-, unless back-off or reuse does better still. */
int64_t answer_inevitable(const struct outcome *outcome);

/* May simulate a better start, to say what it would gain. */
bool answer_add(struct text *text, const struct outcome *outcome, struct monitor monitor,
                struct error *error);
