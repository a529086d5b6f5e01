/* Which back-off to use, as text and JSON, for `tune` and `report`. */
#pragma once

#include "study/tune.h"
#include <stdio.h>

enum { ADVICE_COLUMNS = 7, ADVICE_ROWS = 1 + FAMILY_COUNT };

struct advice {
    struct text verdict;
    struct text json, code; /* the winner to paste; no code for no back-off */
    struct word cells[ADVICE_ROWS][ADVICE_COLUMNS];
    int rows; /* in use, with the head */
    struct word footnote;
};

/* Release with advice_free. */
struct advice *advice_new(const struct tuning *tuning, enum unit unit, bool for_range);
void advice_free(struct advice *advice);

cJSON *advice_json(const struct scenario *scenario, const struct tuning *tuning,
                   const struct advice *advice);
void advice_print(FILE *file, const struct advice *advice);
