#include "exact.h"

#include "base/numbers.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>

static wide_t greatest_common_divisor(wide_t a, wide_t b) {
    a = a < 0 ? -a : a;
    while (b != 0) {
        wide_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static enum fraction_status reduce(wide_t numerator, wide_t denominator, struct fraction *value) {
    wide_t divisor = greatest_common_divisor(numerator, denominator);
    numerator /= divisor;
    denominator /= divisor;
    if (numerator > INT64_MAX || numerator < -INT64_MAX || denominator > INT64_MAX)
        return FRACTION_OUT_OF_RANGE;
    *value = (struct fraction){(int64_t)numerator, (int64_t)denominator};
    return FRACTION_OK;
}

static bool times_power_of_ten(wide_t *value, long power) {
    for (; power > 0 && *value != 0; power--)
        if (__builtin_mul_overflow(*value, 10, value))
            return false;
    return true;
}

static long parse_exponent(const char **cursor) {
    const char *at = *cursor;
    if (tolower((unsigned char)at[0]) != 'e' ||
        !isdigit((unsigned char)at[1 + (at[1] == '-' || at[1] == '+')]))
        return 0;
    char *end = NULL;
    long exponent = strtol(at + 1, &end, 10);
    *cursor = end;
    return clamped(exponent, -1000000000, 1000000000);
}

static enum fraction_status parse_decimal(const char **cursor, struct fraction *value) {
    const char *at = *cursor;
    bool negative = *at == '-', point = false, any = false, fits = true;
    at += negative || *at == '+';
    wide_t digits = 0, denominator = 1;
    long exponent = 0, zeros = 0; /* zeros are applied late, so trailing ones cannot overflow */
    for (; isdigit((unsigned char)*at) || (*at == '.' && !point); at++) {
        if (*at == '.') {
            point = true;
            continue;
        }
        any = true;
        exponent -= point;
        zeros++;
        if (*at != '0') {
            fits = fits && times_power_of_ten(&digits, zeros) &&
                   !__builtin_add_overflow(digits, *at - '0', &digits);
            zeros = 0;
        }
    }
    exponent += zeros + parse_exponent(&at);
    *cursor = at;
    if (!any)
        return FRACTION_NOT_A_NUMBER;
    if (!fits || !times_power_of_ten(&digits, exponent) ||
        (digits != 0 && !times_power_of_ten(&denominator, -exponent)))
        return FRACTION_OUT_OF_RANGE;
    return reduce(negative ? -digits : digits, denominator, value);
}

enum fraction_status fraction_parse(const char *text, struct fraction *value) {
    struct fraction top = {0, 1}, bottom = {1, 1};
    enum fraction_status status = parse_decimal(&text, &top);
    if (status == FRACTION_OK && *text == '/') {
        text++;
        status = parse_decimal(&text, &bottom);
    }
    if (*text || bottom.numerator <= 0)
        return FRACTION_NOT_A_NUMBER;
    if (status != FRACTION_OK)
        return status;
    return reduce((wide_t)top.numerator * bottom.denominator,
                  (wide_t)top.denominator * bottom.numerator, value);
}

struct fraction fraction_of(int64_t numerator, int64_t denominator) {
    int64_t divisor = (int64_t)greatest_common_divisor(numerator, denominator);
    return (struct fraction){numerator / divisor, denominator / divisor};
}

double fraction_value(struct fraction value) {
    return (double)((long double)value.numerator / (long double)value.denominator);
}

enum fraction_status fraction_multiply(struct fraction a, struct fraction b,
                                       struct fraction *product) {
    return reduce((wide_t)a.numerator * b.numerator, (wide_t)a.denominator * b.denominator,
                  product);
}

static bool short_decimal(struct fraction value, struct word *word) {
    int64_t size = llabs(value.numerator);
    *word = word_of("%s%" PRId64, value.numerator < 0 ? "-" : "", size / value.denominator);
    char *end = word->text;
    while (*end)
        end++;
    wide_t rest = size % value.denominator;
    for (int places = 0; rest != 0 && places < 18; places++) {
        if (places == 0)
            *end++ = '.';
        rest *= 10;
        *end++ = (char)('0' + rest / value.denominator);
        rest %= value.denominator;
    }
    *end = '\0';
    return rest == 0;
}

struct word fraction_text(struct fraction value) {
    struct word word;
    if (short_decimal(value, &word))
        return word;
    return word_of("%" PRId64 "/%" PRId64, value.numerator, value.denominator);
}

struct word fraction_decimal(struct fraction value) {
    struct word word;
    return short_decimal(value, &word) ? word : number_exact(fraction_value(value));
}

bool least_common_multiple(int64_t a, int64_t b, int64_t *multiple) {
    return !__builtin_mul_overflow(a / (int64_t)greatest_common_divisor(a, b), b, multiple);
}

bool fraction_to_ticks(struct fraction value, int64_t ticks_per_unit, ticks_t *ticks) {
    return !__builtin_mul_overflow(value.numerator, ticks_per_unit / value.denominator, ticks);
}
