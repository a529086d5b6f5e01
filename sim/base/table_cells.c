/* What a table's cells mean: names, numbers, and text that must stay text. */
#include "table.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char JOINERS[] = " -._", FORMULA_STARTS[] = "=+-@";

bool table_names_match(const char *a, const char *b) {
    for (;; a++, b++) {
        size_t gap_a = strspn(a, JOINERS), gap_b = strspn(b, JOINERS);
        a += gap_a;
        b += gap_b;
        if ((gap_a > 0) != (gap_b > 0) || tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return false;
        if (!*a)
            return true;
    }
}

int table_choice(const char *const *names, const char *cell) {
    for (int i = 0; names[i]; i++)
        if (table_names_match(names[i], cell))
            return i;
    return -1;
}

const char *table_heading(const struct table *table, int column) {
    return table->cells[table->header.first + column];
}

int table_column(const struct table *table, const char *name) {
    for (int column = 0; column < table->header.count; column++)
        if (table_names_match(table_heading(table, column), name))
            return column;
    return -1;
}

const char *table_cell(const struct table *table, int row, int column) {
    if (column < 0 || column >= table->rows[row].count)
        return "";
    const char *cell = table->cells[table->rows[row].first + column];
    return cell + (cell[0] == '\'' && cell[1] && strchr(FORMULA_STARTS, cell[1]));
}

struct spelling {
    bool is_number;
    char mark;      /* ',' or '.', or 0 for none */
    bool thousands; /* like 1,234, where the mark may group digits */
};

/* Several times quicker than strspn on a few digits, and a table has millions of numbers. */
static size_t digits_at(const char *text) {
    size_t count = 0;
    while (text[count] >= '0' && text[count] <= '9')
        count++;
    return count;
}

static struct spelling spelling_of(const char *text) {
    struct spelling spelling = {0};
    const char *first = text + (*text == '-' || *text == '+');
    size_t whole = digits_at(first), decimals = 0;
    const char *at = first + whole;
    if (*at == ',' || *at == '.') {
        spelling.mark = *at;
        decimals = digits_at(++at);
        at += decimals;
    }
    spelling.thousands = !*at && decimals == 3 && whole >= 1 && whole <= 3 && *first != '0';
    if (*at == 'e' || *at == 'E') {
        const char *exponent = at + 1 + (at[1] == '-' || at[1] == '+');
        at = digits_at(exponent) ? exponent + digits_at(exponent) : at;
    }
    spelling.is_number = !*at && whole + decimals > 0 && strlen(text) < sizeof(struct word);
    return spelling;
}

void table_survey_numbers(struct table *table) {
    for (int row = 0; row < table->row_count; row++) {
        for (int column = 0; column < table->rows[row].count; column++) {
            struct spelling spelling = spelling_of(table_cell(table, row, column));
            table->decimal_commas |=
                spelling.is_number && !spelling.thousands && spelling.mark == ',';
            table->decimal_points |=
                spelling.is_number && !spelling.thousands && spelling.mark == '.';
        }
    }
}

bool table_locate_error(const struct table *table, int row, int column, struct error *error) {
    struct word name = column < table->header.count ? excerpt(table_heading(table, column))
                                                    : word_of("column %d", column + 1);
    return FAILED_AT(error, "%s: line %d: %s", table->name, table->rows[row].line, name.text);
}

bool table_decimal(const struct table *table, int row, int column, struct word *decimal,
                   struct error *error) {
    const char *cell = table_cell(table, row, column);
    struct spelling spelling = spelling_of(cell);
    const char *number = spelling.is_number ? cell + (*cell == '+') : "";
    memcpy(decimal->text, number, strlen(number) + 1);
    /* Semicolons suggest decimal commas, unless another number shows otherwise. */
    bool commas = table->decimal_commas || (table->delimiter == ';' && !table->decimal_points);
    bool doubtful = spelling.mark == ',' ? table->decimal_points || !commas : commas;
    if (spelling.is_number && spelling.thousands && doubtful) {
        error_set(error, ERROR_INPUT,
                  "\"%s\" is ambiguous, since '%c' may mark decimals or thousands; save the file "
                  "without thousands separators and with one decimal mark",
                  cell, spelling.mark);
        return table_locate_error(table, row, column, error);
    }
    char *comma = strchr(decimal->text, ',');
    if (comma)
        *comma = '.';
    return true;
}

bool table_number(const struct table *table, int row, int column, double *value,
                  struct error *error) {
    const char *cell = table_cell(table, row, column);
    struct word decimal;
    decimal.text[0] = '\0';
    if (*cell && !table_decimal(table, row, column, &decimal, error))
        return false;
    *value = *decimal.text ? strtod(decimal.text, NULL) : NAN;
    if (!*cell || fabs(*value) < 1e100)
        return true;
    error_set(error, ERROR_INPUT, "expected a plain number, not \"%s\"", excerpt(cell).text);
    return table_locate_error(table, row, column, error);
}

void table_add_cell(struct text *line, const char *text) {
    struct text clean = {0};
    text_add_printable(&clean, text, "");
    const char *at = text_view(&clean) + strspn(text_view(&clean), " ");
    bool quoted = strpbrk(at, ",;\"") != NULL;
    bool formula = *at && strchr(FORMULA_STARTS, *at) && !spelling_of(at).is_number;
    text_add(line, "%s%s", quoted ? "\"" : "", formula ? "'" : "");
    for (; *at; at++)
        text_add_bytes(line, *at == '"' ? "\"\"" : at, *at == '"' ? 2 : 1);
    text_add(line, "%s", quoted ? "\"" : "");
    text_free(&clean);
}
