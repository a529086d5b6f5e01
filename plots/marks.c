#include "marks.h"

#include <math.h>

static const int COLOURS[] = {BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INK};
enum { COLOUR_COUNT = sizeof COLOURS / sizeof *COLOURS, SHAPES = 4 };

static int colour_of(const struct series *series) {
    return series->style == STYLE_PLAIN ? MUTED : COLOURS[series->style % COLOUR_COUNT];
}

static struct point place(struct frame frame, double x, double y) {
    return (struct point){frame.box.x + frame.box.width * fmax(-2, fmin(3, axis_share(frame.x, x))),
                          frame.box.y +
                              frame.box.height * (1 - fmax(-2, fmin(3, axis_share(frame.y, y))))};
}

static bool is_drawable(struct frame frame, double x, double y) {
    return isfinite(axis_share(frame.x, x)) && isfinite(axis_share(frame.y, y));
}

/* A disc, a diamond, a triangle or a square, so that series differ in greyscale too. */
static void draw_marker(cairo_t *cairo, struct point at, double radius,
                        const struct series *series) {
    static const struct {
        int corners;
        double turn, size;
    } LOOKS[SHAPES] = {{0, 0, 1}, {4, 0, 1.3}, {3, -M_PI / 2, 1.35}, {4, M_PI / 4, 1.25}};
    int shape = series->style < 0 ? 0 : series->style % SHAPES;
    radius *= LOOKS[shape].size;
    cairo_new_path(cairo);
    if (LOOKS[shape].corners == 0)
        cairo_arc(cairo, at.x, at.y, radius, 0, 2 * M_PI);
    for (int i = 0; i < LOOKS[shape].corners; i++) {
        double angle = LOOKS[shape].turn + 2 * M_PI * i / LOOKS[shape].corners;
        cairo_line_to(cairo, at.x + radius * cos(angle), at.y + radius * sin(angle));
    }
    cairo_close_path(cairo);
    pen_colour(cairo, colour_of(series), 1);
    cairo_set_line_width(cairo, 0.9);
    (series->hollow ? cairo_stroke : cairo_fill)(cairo);
}

static void draw_points(cairo_t *cairo, struct frame frame, const struct series *series) {
    double radius =
        fmax(1.1, fmin(2.6, 0.4 * frame.box.width / series->count)) + 0.5 * series->hollow;
    for (int index = 0; index < series->count; index++) {
        const struct datum *datum = &series->data[index];
        if (!is_drawable(frame, datum->x, datum->y))
            continue;
        struct point ends[] = {place(frame, datum->x, datum->low),
                               place(frame, datum->x, datum->high)};
        if (datum->high > datum->low && ends[0].y - ends[1].y > 2 * radius) {
            pen_line(cairo, ends[0], ends[1], colour_of(series), 0.7);
            for (int i = 0; i < 2; i++)
                pen_line(cairo, (struct point){ends[i].x - radius, ends[i].y},
                         (struct point){ends[i].x + radius, ends[i].y}, colour_of(series), 0.7);
        }
        draw_marker(cairo, place(frame, datum->x, datum->y), radius, series);
    }
}

static void draw_line(cairo_t *cairo, struct frame frame, const struct series *series) {
    cairo_new_path(cairo);
    for (int index = 0; index < series->count; index++) {
        const struct datum *datum = &series->data[index];
        struct point at = place(frame, datum->x, datum->y);
        if (is_drawable(frame, datum->x, datum->y))
            cairo_line_to(cairo, at.x, at.y);
    }
    pen_colour(cairo, colour_of(series), 1);
    cairo_set_line_width(cairo, 1.1);
    cairo_set_line_join(cairo, CAIRO_LINE_JOIN_ROUND);
    cairo_set_dash(cairo, (const double[]){4, 2.5}, series->kind == SERIES_DASHED ? 2 : 0, 0);
    cairo_stroke(cairo);
    cairo_set_dash(cairo, NULL, 0, 0);
}

static void draw_band(cairo_t *cairo, struct frame frame, const struct series *series) {
    cairo_new_path(cairo);
    for (int i = 0; i < 2 * series->count; i++) {
        const struct datum *datum =
            &series->data[i < series->count ? i : 2 * series->count - 1 - i];
        struct point at = place(frame, datum->x, i < series->count ? datum->high : datum->low);
        if (is_drawable(frame, datum->x, datum->low) && is_drawable(frame, datum->x, datum->high))
            cairo_line_to(cairo, at.x, at.y);
    }
    pen_colour(cairo, colour_of(series), 0.2);
    cairo_fill(cairo);
}

static void draw_bars(cairo_t *cairo, struct frame frame, const struct series *series) {
    for (int index = 0; index < series->count; index++) {
        const struct datum *datum = &series->data[index];
        struct point top = place(frame, datum->x - 0.4, datum->y),
                     foot = place(frame, datum->x + 0.4, 0);
        if (datum->y > 0)
            pen_fill(cairo, (struct box){top.x, top.y, foot.x - top.x, foot.y - top.y},
                     colour_of(series));
    }
}

/* A ring, and a dotted line down to the axis. */
static void draw_peak(cairo_t *cairo, struct frame frame, const struct series *series) {
    struct point at = place(frame, series->data->x, series->data->y);
    int colour = series->style == STYLE_PLAIN ? INK : colour_of(series);
    cairo_set_dash(cairo, (const double[]){1, 2}, 2, 0);
    pen_line(cairo, (struct point){at.x, at.y + 4.5},
             (struct point){at.x, fmax(at.y + 4.5, frame.box.y + frame.box.height)}, colour, 0.8);
    cairo_set_dash(cairo, NULL, 0, 0);
    cairo_arc(cairo, at.x, at.y, 4.5, 0, 2 * M_PI);
    cairo_stroke(cairo);
}

void marks_series(cairo_t *cairo, struct frame frame, const struct series *series) {
    static void (*const DRAW[SERIES_KINDS])(cairo_t *, struct frame, const struct series *) = {
        [SERIES_BAND] = draw_band, [SERIES_BARS] = draw_bars,     [SERIES_DASHED] = draw_line,
        [SERIES_LINE] = draw_line, [SERIES_POINTS] = draw_points, [SERIES_PEAK] = draw_peak};
    if (series->count > 0)
        DRAW[series->kind](cairo, frame, series);
}

void marks_sample(cairo_t *cairo, struct box box, const struct series *series) {
    static const struct datum ACROSS[] = {{0, 0.5, 0, 1}, {1, 0.5, 0, 1}},
                              MIDDLE = {0.5, 0.5, 0, 0};
    bool single = series->kind >= SERIES_POINTS || series->kind == SERIES_BARS;
    struct series sample = *series;
    sample.data = single ? &MIDDLE : ACROSS;
    sample.count = single ? 1 : 2;
    marks_series(cairo, (struct frame){box, {.high = 1}, {.high = 1}}, &sample);
}

int marks_heat_colour(double share, bool pale) {
    enum { STOPS = 5 };
    static const int SCALES[2][STOPS] = {{0x1b1b4d, 0x1f5c99, 0x2a9d9a, 0x8fd06a, 0xfaf08a},
                                         {0xffffff, 0xfde9bf, 0xfad285, 0xf5b84f, 0xeb9a1f}};
    double at = fmax(0, fmin(1, share)) * (STOPS - 1);
    int stop = (int)fmin(at, STOPS - 2), colour = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        int from = SCALES[pale][stop] >> shift & 255, to = SCALES[pale][stop + 1] >> shift & 255;
        colour |= (int)lround(from + (to - from) * (at - stop)) << shift;
    }
    return colour;
}

double marks_edge(const double *centres, int count, int index, bool logarithmic) {
    if (count == 1)
        return logarithmic ? centres[0] * (index ? 2 : 0.5) : centres[0] + index - 0.5;
    int right = index < 1 ? 1 : index < count ? index : count - 1;
    double a = centres[right - 1], b = centres[right], share = 0.5 + index - right;
    return logarithmic ? a * pow(b / a, share) : a + (b - a) * share;
}

/* Each cell extends under the next ones, so that no seam shows between them. */
void marks_heat(cairo_t *cairo, struct frame frame, const struct heat *heat,
                const struct chart *chart) {
    for (int row = 0; row < heat->rows; row++) {
        for (int column = 0; column < heat->columns; column++) {
            double value = heat->values[row * heat->columns + column];
            struct point corners[2];
            for (int i = 0; i < 2; i++)
                corners[i] = place(
                    frame, marks_edge(heat->xs, heat->columns, column + i, frame.x.logarithmic),
                    marks_edge(heat->ys, heat->rows, row + i, frame.y.logarithmic));
            pen_fill(cairo,
                     (struct box){corners[0].x, corners[1].y - 0.6,
                                  corners[1].x - corners[0].x + 0.6,
                                  corners[0].y - corners[1].y + 0.6},
                     isnan(value) ? PAPER
                                  : marks_heat_colour(axis_share(chart->heat, value), chart->pale));
        }
    }
}
