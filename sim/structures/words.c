#include "words.h"

void *words_create(struct structure options, int threads) {
    (void)options;
    (void)threads;
    struct words *words = arena_new(sizeof *words);
    if (words)
        words->lines = words->all;
    return words;
}

void words_refill(void *shared) {
    struct words *words = shared;
    words->lines = words->all + (words->lines - words->all + 1) % (WORD_LINES - MAX_LOOPS);
    for (int i = 0; i < MAX_LOOPS; i++)
        words->lines[i].value = 0;
}

bool words_check(void *shared, struct sample_totals totals) {
    const struct words *words = shared;
    for (int i = 0; i < totals.loops; i++)
        if (words->lines[i].value != totals.passes)
            return false;
    return true;
}
