#include "words.h"

void *words_create(struct structure options, struct structure_memory memory) {
    (void)options;
    return arena_new(sizeof(struct words) +
                     (size_t)(memory.addresses + MAX_LOOPS - 1) * sizeof(struct word_line));
}

void words_refill(void *shared, struct structure options, int address) {
    (void)options;
    struct words *words = shared;
    words->lines = words->all + address;
    for (int i = 0; i < MAX_LOOPS; i++)
        words->lines[i].value = 0;
}

bool words_check(void *shared, struct sample_totals totals) {
    const struct words *words = shared;
    for (int i = 0; i < MAX_LOOPS; i++)
        if (words->lines[i].value != totals.updates[i])
            return false;
    return true;
}
