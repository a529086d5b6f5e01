/* The shared words of the counter and the synthetic loop, each on a cache line of its own. */
#pragma once

#include "harness/arena.h"
#include "hooks.h"
#include "structure.h"

struct word_line {
    alignas(LINE_PAIR) _Atomic uintptr_t value;
    _Atomic uintptr_t scratch; /* the target of every CAS of an attempt but the last */
    char padding[4096];
};

struct words {
    alignas(LINE_PAIR) struct word_line *lines; /* this sample's, one for each number of a line */
    struct word_line all[];
};

void *words_create(struct structure options, struct structure_memory memory);
void words_refill(void *shared, struct structure options, int address);
/* Each word must equal the successes of the loops on its line. */
bool words_check(void *shared, struct sample_totals totals);
