#include "circle.h"

#include "pen.h"

#include <math.h>

enum { WIDTH = 460, RADIUS = 112, ROOM = 42 };

static const struct point CENTRE = {WIDTH / 2.0, HEADING_HEIGHT + ROOM + RADIUS};
/* Labels closer than this, in radians, would touch. */
static const double CROWDED = 0.3;

static struct point around(double angle, double radius) {
    return (struct point){CENTRE.x + radius * cos(angle), CENTRE.y + radius * sin(angle)};
}

static void draw_arc(cairo_t *cairo, double from, double to, double radius, int colour,
                     double width) {
    cairo_new_path(cairo);
    cairo_arc(cairo, CENTRE.x, CENTRE.y, radius, from, to);
    pen_colour(cairo, colour, 1);
    cairo_set_line_width(cairo, width);
    cairo_stroke(cairo);
}

static void draw_longest(cairo_t *cairo, const struct circle *circle, double per_length,
                         double left) {
    double sum = 0, longest = -1, angle = -M_PI / 2 - circle->gaps[0] * per_length, end = 0;
    for (int back = 1; back <= circle->order; back++)
        sum += circle->gaps[circle->count - 1 - (back - 1) % circle->count];
    for (int n = 0; n < circle->count; n++) {
        sum += circle->gaps[n] -
               circle->gaps[(n + circle->count - circle->order % circle->count) % circle->count];
        angle += circle->gaps[n] * per_length;
        end = sum > longest ? angle : end;
        longest = fmax(longest, sum);
    }
    draw_arc(cairo, end - fmin(2 * M_PI, longest * per_length), end, RADIUS - 42, GREEN, 3);
    char label[64];
    snprintf(label, sizeof label, "longest gap of order %d: %.6g", circle->order, fmax(0, longest));
    struct legend legend = {left, WIDTH, {left, CENTRE.y + RADIUS + ROOM}};
    struct box box = pen_legend_entry(cairo, &legend, label);
    pen_fill(cairo, (struct box){box.x, box.y + 3.5, box.width, 3}, GREEN);
}

static void draw(cairo_t *cairo, const struct picture *picture) {
    const struct circle *circle = picture->subject;
    double total = 0, angle = -M_PI / 2, labelled = -INFINITY;
    for (int n = 0; n < circle->count; n++)
        total += circle->gaps[n];
    double per_length = total > 0 ? 2 * M_PI / total : 0;
    char label[64];
    pen_heading(cairo, picture->width, circle->title, circle->subtitle);
    cairo_translate(cairo, (picture->width - WIDTH) / 2, 0);
    draw_arc(cairo, 0, 2 * M_PI, RADIUS, VERMILION, 2);
    for (int n = 0; n < circle->count; n++) {
        double sweep = circle->gaps[n] * per_length;
        angle += n ? sweep : 0;
        snprintf(label, sizeof label, "%.5g", circle->gaps[n]);
        if (sweep > 1.5 * CROWDED)
            pen_text(cairo, around(angle - sweep / 2, RADIUS - 21), label,
                     (struct lettering){.size = 9, .anchor = 0.5, .colour = MUTED});
        draw_arc(cairo, angle - 0.012, angle + 0.012, RADIUS, NAVY, 12);
        snprintf(label, sizeof label, "T%d", circle->threads[n]);
        if (angle - labelled > CROWDED && angle < 1.5 * M_PI - CROWDED) {
            pen_text(cairo, around(angle, RADIUS + 22), label, (struct lettering){.anchor = 0.5});
            labelled = angle;
        }
    }
    snprintf(label, sizeof label, "%.6g in all", total);
    pen_text(cairo, CENTRE, label, (struct lettering){.anchor = 0.5});
    if (circle->order > 0)
        draw_longest(cairo, circle, per_length, MARGIN + (WIDTH - picture->width) / 2);
}

static struct picture narrow_picture(const void *circle) {
    struct picture picture = circle_picture(circle);
    picture.width = NARROW_WIDTH;
    return picture;
}

struct picture circle_picture(const struct circle *circle) {
    return (struct picture){WIDTH,         CENTRE.y + RADIUS + ROOM + MARGIN,
                            draw,          circle,
                            circle->title, circle->subtitle,
                            narrow_picture};
}
