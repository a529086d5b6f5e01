/* Counters on cache lines of their own, for the two structures that are nothing else.
 *
 * A line's latency depends on its address, so each sample gets the next of many. */
#pragma once

#include "harness/arena.h"
#include "harness/hooks.h"
#include "structure.h"

struct word_line {
    alignas(LINE_PAIR) _Atomic uintptr_t value;
    _Atomic uintptr_t scratch; /* what a retry's earlier CASes go to */
    char apart[4096];
};

enum { WORD_LINES = 2 * MAX_LOOPS };

struct words {
    alignas(LINE_PAIR) struct word_line *lines; /* this sample's, one for each loop */
    struct word_line all[WORD_LINES];
};

void *words_create(struct structure options, int threads);
void words_refill(void *shared);
/* Each loop's counter must equal the passes. */
bool words_audit(void *shared, struct sample_totals totals);
