/* What each kind of figure puts in a panel. */
#include "figure_layout.h"

#include "base/numbers.h"
#include "record/summary.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The rows of one table that have one panel and one colour, in the order of x. */
struct strand {
    struct dataset *set;
    struct place {
        double x;
        int row;
    } * places;
    int count;
};

static int by_x(const void *a, const void *b) {
    const struct place *first = a, *second = b;
    return first->x != second->x ? (first->x > second->x) - (first->x < second->x)
                                 : first->row - second->row;
}

static struct strand strand_of(const struct figure_layout *layout, int set, int panel, int colour) {
    const struct facets *facets = &layout->facets;
    struct strand strand = {.set = &facets->sets[set]};
    const double *xs = dataset_key(strand.set, facets->x)->numbers;
    for (int pass = 0; pass < 2; pass++) {
        strand.places = pass ? POOL_NEW(layout->pool, struct place, strand.count + 1) : NULL;
        strand.count = 0;
        for (int row = 0; row < strand.set->rows; row++) {
            int own = facets->panel_of[set][row];
            bool belongs = facets->colour_of[set][row] == colour && (own == panel || own == UNSET);
            if (belongs && pass)
                strand.places[strand.count] = (struct place){xs[row], row};
            strand.count += belongs;
        }
    }
    qsort(strand.places, (size_t)strand.count, sizeof *strand.places, by_x);
    return strand;
}

static bool read_cell(const struct figure_layout *layout, struct strand strand, int at,
                      const char *column, double *value) {
    const struct table *table = &strand.set->table;
    return table_number(table, strand.places[at].row, column ? table_column(table, column) : -1,
                        value, layout->error);
}

/* The columns behind a series; any may be NULL. */
struct source {
    const char *y, *low, *high;
    bool is_throughput; /* and so is scaled where the axis is in operations per millisecond */
};

/* Adds the series unless the table has nothing for it. `panel` must have room. */
static bool add_series(const struct figure_layout *layout, struct panel *panel,
                       struct strand strand, struct series series, struct source source) {
    struct datum *data = POOL_NEW(layout->pool, struct datum, strand.count + 1);
    bool scaled = source.is_throughput && strcmp(layout->figure.y, "ops_per_ms") == 0;
    double scale = 1;
    for (int at = 0; at < strand.count; at++) {
        struct datum it = {.x = strand.places[at].x};
        double per_ms = NAN, throughput = strand.set->throughput[strand.places[at].row];
        if (!read_cell(layout, strand, at, source.y, &it.y) ||
            !read_cell(layout, strand, at, source.low, &it.low) ||
            !read_cell(layout, strand, at, source.high, &it.high) ||
            (scaled && !read_cell(layout, strand, at, "ops_per_ms", &per_ms)))
            return false;
        scale = scaled && throughput > 0 ? per_ms / throughput : scale;
        it = (struct datum){it.x, it.y * scale, it.low * scale, it.high * scale};
        if (series.kind == SERIES_PEAK && it.y > data->y)
            data[(series.count = 1) - 1] = it;
        else if (series.kind != SERIES_PEAK && (!isnan(it.y) || !isnan(it.high)))
            data[series.count++] = it;
    }
    series.data = data;
    if (series.count > 0)
        ((struct series *)panel->series)[panel->series_count++] = series;
    return true;
}

static const char *keep(const struct figure_layout *layout, struct word word) {
    return pool_duplicate(layout->pool, word.text);
}

static bool add_model(const struct figure_layout *layout, struct panel *panel, struct strand strand,
                      int style) {
    bool labelled = style <= 0;
    return add_series(
               layout, panel, strand,
               (struct series){SERIES_BAND, labelled ? "model, low to high" : NULL, .style = style},
               (struct source){NULL, "model_low", "model_high", true}) &&
           add_series(
               layout, panel, strand,
               (struct series){SERIES_DASHED, labelled ? "model, average" : NULL, .style = style},
               (struct source){"model_average", .is_throughput = true}) &&
           add_series(
               layout, panel, strand,
               (struct series){SERIES_PEAK, labelled ? "model's peak" : NULL, .style = style},
               (struct source){"model_average", .is_throughput = true});
}

/* A table is called by its source where that tells it from the others, and else by its file. */
static struct word name_of(const struct facets *facets, int set) {
    const char *source = facets->sets[set].source;
    for (int other = 0; other < facets->set_count; other++)
        if (other != set && strcmp(facets->sets[other].source, source) == 0)
            source = "";
    return excerpt(*source ? source : facets->sets[set].table.name);
}

static bool add_points(const struct figure_layout *layout, struct panel *panel,
                       struct strand strand, int set, int colour, bool is_throughput) {
    const struct facets *facets = &layout->facets;
    struct word label = name_of(facets, set);
    if (colour != UNSET)
        label = word_of("%s%s%s = %s", facets->set_count > 1 ? label.text : "",
                        facets->set_count > 1 ? ", " : "", facets->colour,
                        excerpt(facets->colours.labels[colour]).text);
    struct series series = {SERIES_POINTS, keep(layout, label),
                            colour != UNSET ? colour : facets->colours.count + set,
                            .hollow = colour != UNSET && set > 0};
    struct source source = is_throughput ? (struct source){"throughput", "ci_low", "ci_high", true}
                                         : (struct source){.y = layout->figure.y};
    if (!add_series(layout, panel, strand, series, source))
        return false;
    series = (struct series){SERIES_LINE, .style = series.style};
    return colour == UNSET || set > 0 || add_series(layout, panel, strand, series, source);
}

bool layout_curves(struct figure_layout *layout, int index, struct panel *panel) {
    enum { MOST_PER_STRAND = 12 };
    const struct facets *facets = &layout->facets;
    bool is_throughput =
        strcmp(layout->figure.y, "throughput") == 0 || strcmp(layout->figure.y, "ops_per_ms") == 0;
    /* The model says nothing of what a key without numbers changes, so one band serves. */
    bool band_each = facets->colour && dataset_key(facets->sets, facets->colour)->numbers &&
                     strncmp(facets->colour, "backoff", 7) != 0;
    bool modelled[MOST_COLOURS + 1] = {0}, ok = true;
    panel->series = POOL_NEW(layout->pool, struct series,
                             MOST_PER_STRAND * facets->set_count * (facets->colours.count + 1));
    panel->y = layout_axis(layout, layout->figure.y);
    for (int set = 0; set < facets->set_count; set++) {
        for (int colour = UNSET; ok && colour < facets->colours.count; colour++) {
            struct strand strand = strand_of(layout, set, index, colour);
            bool *done = &modelled[band_each ? colour + 1 : 0];
            ok = add_points(layout, panel, strand, set, colour, is_throughput);
            int before = panel->series_count;
            ok = ok && (*done || !is_throughput ||
                        add_model(layout, panel, strand, band_each ? colour : STYLE_PLAIN));
            *done |= panel->series_count > before;
            for (int i = 0; ok && layout->figure.lines && layout->figure.lines[i]; i += 2)
                ok = add_series(
                    layout, panel, strand,
                    (struct series){SERIES_LINE, layout->figure.lines[i + 1], .style = 1 + i / 2},
                    (struct source){.y = layout->figure.lines[i]});
        }
    }
    return ok;
}

static bool require(const struct figure_layout *layout, const char *column) {
    const struct table *table = &layout->facets.sets->table;
    return table_column(table, column) >= 0 ||
           BAD_INPUT(layout->error, "%s: --kind %s needs the column %s, which a sweep %swrites",
                     table->name, FIGURE_NAMES[layout->figure.kind], column,
                     layout->figure.kind == FIGURE_LOOPS ? "of several loops " : "");
}

bool layout_failures(struct figure_layout *layout, int index, struct panel *panel) {
    struct strand strand = strand_of(layout, 0, index, UNSET);
    double *xs = POOL_NEW(layout->pool, double, strand.count),
           *ys = POOL_NEW(layout->pool, double, STREAK_BINS),
           *values = POOL_NEW(layout->pool, double, strand.count *STREAK_BINS);
    if (!require(layout, "fails_0"))
        return false;
    for (int bin = 0; bin < STREAK_BINS; bin++) {
        ys[bin] = bin;
        for (int at = 0; at < strand.count; at++) {
            xs[at] = strand.places[at].x;
            if (!read_cell(layout, strand, at, word_of("fails_%d", bin).text,
                           &values[bin * strand.count + at]))
                return false;
        }
    }
    panel->heat = (struct heat){xs, ys, strand.count, STREAK_BINS, values};
    panel->y = (struct axis){"failures", .whole = true};
    panel->series = POOL_NEW(layout->pool, struct series, 3);
    layout->chart->heat =
        (struct axis){"share of operations with so many in a row (8: or more)", .high = 1};
    layout->chart->pale = true;
    return add_series(layout, panel, strand,
                      (struct series){SERIES_POINTS, "failures per success", .style = 0},
                      (struct source){.y = "failures_per_success"}) &&
           add_series(layout, panel, strand,
                      (struct series){SERIES_DASHED, "model, most", .style = STYLE_PLAIN},
                      (struct source){.y = "model_f_low"}) &&
           add_series(layout, panel, strand,
                      (struct series){SERIES_LINE, "model, fewest", .style = STYLE_PLAIN},
                      (struct source){.y = "model_f_high"});
}

bool layout_loops(struct figure_layout *layout, int index, struct panel *panel) {
    struct strand strand = strand_of(layout, 0, index, UNSET);
    panel->y = layout_axis(layout, "failures_per_success");
    panel->series = POOL_NEW(layout->pool, struct series, MAX_LOOPS);
    bool ok = require(layout, "loop_0_failures");
    for (int loop = 0;
         ok && loop < MAX_LOOPS &&
         table_column(&strand.set->table, word_of("loop_%d_failures", loop).text) >= 0;
         loop++)
        ok = add_series(layout, panel, strand,
                        (struct series){SERIES_POINTS, keep(layout, word_of("loop %d", loop)), loop,
                                        .hollow = loop % 2},
                        (struct source){.y = word_of("loop_%d_failures", loop).text});
    return ok;
}

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The key's values in the strand, each once and rising. */
static double *distinct(const struct figure_layout *layout, struct strand strand,
                        const double *numbers, int *count) {
    double *values = POOL_NEW(layout->pool, double, strand.count + 1);
    for (int at = 0; at < strand.count; at++)
        values[at] = numbers[strand.places[at].row];
    qsort(values, (size_t)strand.count, sizeof *values, by_value);
    *count = 0;
    for (int at = 0; at < strand.count; at++)
        if (at == 0 || values[at] > values[*count - 1])
            values[(*count)++] = values[at];
    return values;
}

static int place_of(const double *values, int count, double value) {
    const double *found = bsearch(&value, values, (size_t)count, sizeof value, by_value);
    return found ? (int)(found - values) : 0;
}

bool layout_heat(struct figure_layout *layout, int index, struct panel *panel) {
    struct strand strand = strand_of(layout, 0, index, UNSET);
    const double *ys = dataset_key(strand.set, layout->second)->numbers;
    struct heat *heat = &panel->heat;
    heat->xs = distinct(layout, strand, dataset_key(strand.set, layout->figure.x)->numbers,
                        &heat->columns);
    heat->ys = distinct(layout, strand, ys, &heat->rows);
    if ((int64_t)heat->rows * heat->columns > 4 * (int64_t)strand.count + 1000)
        return BAD_INPUT(layout->error, "%s: %s and %s do not form a grid, so there is no heat map",
                         strand.set->table.name, layout->figure.x, layout->second);
    double *values = POOL_NEW(layout->pool, double, heat->rows * heat->columns);
    heat->values = values;
    for (int i = 0; i < heat->rows * heat->columns; i++)
        values[i] = NAN;
    panel->y = layout_axis(layout, layout->second);
    if (index == 0)
        layout->chart->heat = layout_axis(layout, layout->figure.y);
    for (int at = 0; at < strand.count; at++) {
        double *value =
            &values[place_of(heat->ys, heat->rows, ys[strand.places[at].row]) * heat->columns +
                    place_of(heat->xs, heat->columns, strand.places[at].x)];
        if (!read_cell(layout, strand, at, layout->figure.y, value))
            return false;
        axis_include(&layout->chart->heat, *value);
    }
    return true;
}
