/* Exact numbers: fractions as users write them, and the whole ticks that time is counted in. */
#pragma once

#include "base/text.h"

typedef int64_t ticks_t;

/* In lowest terms, with a positive denominator. */
struct fraction {
    int64_t numerator, denominator;
};

enum fraction_status { FRACTION_OK, FRACTION_NOT_A_NUMBER, FRACTION_OUT_OF_RANGE };

/* Reads "12", "-0.25", "1e6" or "1/3", with no rounding. */
enum fraction_status fraction_parse(const char *text, struct fraction *value);
struct fraction fraction_of(int64_t numerator, int64_t denominator);
double fraction_value(struct fraction value);
enum fraction_status fraction_multiply(struct fraction a, struct fraction b,
                                       struct fraction *product);

/* A decimal if the fraction has a short one, else "a/b". fraction_parse reads it back. */
struct word fraction_text(struct fraction value);
/* Always a decimal: exact if the fraction has a short one, else the nearest double. */
struct word fraction_decimal(struct fraction value);

/* Both return false on overflow. */
bool least_common_multiple(int64_t a, int64_t b, int64_t *multiple);
/* `ticks_per_unit` must be a multiple of the denominator. */
bool fraction_to_ticks(struct fraction value, int64_t ticks_per_unit, ticks_t *ticks);
