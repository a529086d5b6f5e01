#include "latency_matrix.h"

#include "base/bounds.h"

#include <math.h>

static int filled_cells(const struct table *table, int row) {
    int count = table->rows[row].count;
    while (count > 0 && !*table_cell(table, row, count - 1))
        count--;
    return count;
}

/* Whether a row comes before the latencies: a title, or the triangle's empty first row. A square's
 * first row may have an empty diagonal cell, so then its second cell is tested. */
static bool is_preamble(const struct table *table, int row) {
    struct word number;
    return table_decimal(table, row, *table_cell(table, row, 0) ? 0 : 1, &number,
                         &(struct error){0}) &&
           !*number.text;
}

static bool read_cell(const struct table *table, int row, int column, double *value,
                      struct error *error) {
    if (!table_number(table, row, column, value, error))
        return false;
    if (*value >= 0.01 && *value <= 1e6)
        return true;
    error_set(error, ERROR_INPUT, "expected a latency in ns, from 0.01 to 1e6, not \"%s\"",
              excerpt(table_cell(table, row, column)).text);
    return table_locate_error(table, row, column, error);
}

bool latency_matrix_read(const struct table *table, struct latency_matrix *matrix,
                         struct error *error) {
    int first = 0, end = table->row_count;
    while (first < end && is_preamble(table, first))
        first++;
    while (end > first && filled_cells(table, end - 1) == 0)
        end--;
    *matrix = (struct latency_matrix){0};
    if (first == end)
        return BAD_INPUT(
            error, "%s: no row of latencies; expected what `core-to-core-latency --csv` writes",
            table->name);
    bool square = filled_cells(table, first) > 1;
    int cores = end - first + !square;
    if (cores < 2 || cores > MAX_CORES)
        return BAD_INPUT(error, "%s: has %d cores; the limits are 2 and %d", table->name, cores,
                         MAX_CORES);
    *matrix = (struct latency_matrix){cores, NEW(double, cores *cores)};
    for (int a = !square, row = first; a < cores; a++, row++) {
        int filled = filled_cells(table, row), width = table->rows[row].count;
        if (square ? filled < cores - (a == cores - 1) || filled > cores
                   : filled != a || (width != a && width != cores))
            return BAD_INPUT(
                error,
                "%s: line %d: has %d latencies in %d cells, which fits neither the lower triangle "
                "nor the square of %d cores; is the file whole, and without labels?",
                table->name, table->rows[row].line, filled, width, cores);
        for (int b = 0; b < (square ? cores : a); b++) {
            double value = 0;
            if (b != a && !read_cell(table, row, b, &value, error))
                return false;
            matrix->ns[a * cores + b] += square ? value / 2 : value;
            matrix->ns[b * cores + a] += square ? value / 2 : value;
        }
    }
    return true;
}

/* Siblings share their caches, so they are far closer to each other than to any third core. */
static bool is_later_sibling(struct latency_matrix matrix, int core) {
    const double *row = matrix.ns + core * matrix.cores;
    double nearest = INFINITY, second = INFINITY;
    int partner = core;
    for (int other = 0; other < matrix.cores; other++) {
        if (other == core)
            continue;
        second = fmin(second, fmax(nearest, row[other]));
        partner = row[other] < nearest ? other : partner;
        nearest = fmin(nearest, row[other]);
    }
    return partner < core && isfinite(second) && nearest < 0.6 * second;
}

int latency_matrix_order(struct latency_matrix matrix, int *order) {
    int physical = 0;
    for (int core = 0; core < matrix.cores; core++)
        if (!is_later_sibling(matrix, core))
            order[physical++] = core;
    for (int core = 0, placed = physical; core < matrix.cores; core++)
        if (is_later_sibling(matrix, core))
            order[placed++] = core;
    return physical;
}
