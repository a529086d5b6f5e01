#include "timeline.h"

#include "axis.h"

#include <math.h>

const char *const BAR_NAMES[BAR_KINDS] = {"initialization", "parallel work", "back-off", "failure",
                                          "gives up",       "success",       "stall",    "gap"};

static const char *const LINK_NAMES[LINK_KINDS] = {"kills", "line moves"};
static const int LINK_COLOURS[LINK_KINDS] = {INK, GREEN};

/* Kinds differ in height as well as in lightness, so that they survive greyscale. */
static const struct {
    int colour;
    double height;
} LOOKS[BAR_KINDS] = {
    [BAR_INIT] = {0xb8bcc2, 0.07},  [BAR_PARALLEL] = {0xc9cdd2, 0.3},
    [BAR_BACKOFF] = {PURPLE, 0.45}, [BAR_FAILURE] = {0xf2b134, 0.78},
    [BAR_SUCCESS] = {NAVY, 0.78},   [BAR_STALL] = {PAPER, 0.36},
    [BAR_GAP] = {VERMILION, 0.5},   [BAR_GIVE_UP] = {0xa3261b, 0.98},
};

enum { WIDTH = 860, LABEL_WIDTH = 62, BRACKET_HEIGHT = 22, GAP_LANE = 14, TALLEST_LANES = 1100 };

static const struct lettering LANE_LETTERING = {.size = 9, .anchor = 1};

struct layout {
    const struct timeline *timeline;
    struct axis time;
    struct box lanes;
    double lane_height;
};

bool timeline_has(const struct timeline *timeline, enum bar_kind kind) {
    for (int i = 0; i < timeline->bar_count; i++)
        if (timeline->bars[i].kind == kind)
            return true;
    return false;
}

static double lanes_height(const struct timeline *timeline) {
    return fmin(TALLEST_LANES, timeline->lanes * fmax(9, fmin(26, 420.0 / timeline->lanes)));
}

static double panel_height(const struct timeline *timeline) {
    return HEADING_HEIGHT + (timeline->period > 0 ? BRACKET_HEIGHT : 0) + lanes_height(timeline) +
           (timeline_has(timeline, BAR_GAP) ? GAP_LANE : 0) + X_AXIS_ROOM;
}

static double x_of(const struct layout *layout, double time) {
    return layout->lanes.x +
           layout->lanes.width * fmax(-0.1, fmin(1.1, axis_share(layout->time, time)));
}

static double y_of(const struct layout *layout, int lane) {
    return layout->lanes.y + (lane + 0.5) * layout->lane_height;
}

/* `lane` is the whole height that the bar may use. */
static void draw_sample(cairo_t *cairo, enum bar_kind kind, struct box lane) {
    double height = fmax(fmin(0.7, lane.height / 2), LOOKS[kind].height * lane.height);
    /* A thin gap separates one attempt from the next. */
    double seam = kind >= BAR_FAILURE && kind <= BAR_SUCCESS ? fmin(0.9, lane.width / 4) : 0;
    double least = kind == BAR_SUCCESS || kind == BAR_GAP ? 0.6 : 0;
    pen_fill(cairo,
             (struct box){lane.x + seam / 2, lane.y + (lane.height - height) / 2,
                          fmax(least, lane.width - seam), height},
             LOOKS[kind].colour);
}

static struct box lane_of(const struct layout *layout, const struct bar *bar) {
    double x = x_of(layout, bar->start), width = x_of(layout, bar->end) - x;
    if (bar->kind == BAR_GAP)
        return (struct box){x, layout->lanes.y + layout->lanes.height, width, GAP_LANE};
    return (struct box){x, y_of(layout, bar->lane) - layout->lane_height / 2, width,
                        layout->lane_height};
}

/* On a patch of the attempt's colour, since a stall may lie there. */
static void draw_loop_number(cairo_t *cairo, const struct bar *bar, struct box lane) {
    if (bar->loop < 0 || lane.width <= 12 || lane.height <= 12)
        return;
    char number[16];
    snprintf(number, sizeof number, "%d", bar->loop);
    struct lettering lettering = {
        .size = 8, .anchor = 1, .colour = bar->kind == BAR_FAILURE ? INK : PAPER};
    struct point at = {lane.x + lane.width - 2, lane.y + lane.height / 2};
    double width = pen_text_width(cairo, number, lettering),
           height = LOOKS[bar->kind].height * lane.height;
    pen_fill(cairo, (struct box){at.x - width - 1, at.y - height / 2, width + 2, height},
             LOOKS[bar->kind].colour);
    pen_text(cairo, at, number, lettering);
}

static void draw_bars(cairo_t *cairo, const struct layout *layout) {
    const struct timeline *timeline = layout->timeline;
    for (const struct bar *bar = timeline->bars; bar < timeline->bars + timeline->bar_count;
         bar++) {
        double x = x_of(layout, bar->start);
        if (bar->kind == BAR_GAP)
            pen_fill(cairo,
                     (struct box){x, layout->lanes.y, x_of(layout, bar->end) - x,
                                  layout->lanes.height + GAP_LANE},
                     0xfcefe6);
    }
    for (enum bar_kind kind = 0; kind < BAR_KINDS; kind++)
        for (int i = 0; i < timeline->bar_count; i++)
            if (timeline->bars[i].kind == kind)
                draw_sample(cairo, kind, lane_of(layout, &timeline->bars[i]));
    for (int i = 0; i < timeline->bar_count; i++)
        draw_loop_number(cairo, &timeline->bars[i], lane_of(layout, &timeline->bars[i]));
    for (const struct link *link = timeline->links; link < timeline->links + timeline->link_count;
         link++)
        pen_arrow(cairo,
                  (struct point){x_of(layout, link->from_time), y_of(layout, link->from_lane)},
                  (struct point){x_of(layout, link->to_time), y_of(layout, link->to_lane)},
                  LINK_COLOURS[link->kind]);
}

static void draw_bracket(cairo_t *cairo, const struct layout *layout, double bottom) {
    const struct timeline *timeline = layout->timeline;
    double ends[] = {x_of(layout, timeline->period_start),
                     x_of(layout, timeline->period_start + timeline->period)};
    double y = layout->lanes.y - 6;
    pen_line(cairo, (struct point){ends[0], y}, (struct point){ends[1], y}, INK, 1);
    for (int i = 0; i < 2; i++) {
        pen_line(cairo, (struct point){ends[i], y - 0.5}, (struct point){ends[i], y + 5}, INK, 1);
        cairo_set_dash(cairo, (const double[]){2, 2}, 2, 0);
        pen_line(cairo, (struct point){ends[i], y + 5}, (struct point){ends[i], bottom}, MUTED,
                 0.6);
        cairo_set_dash(cairo, NULL, 0, 0);
    }
    double half = pen_text_width(cairo, timeline->period_label, (struct lettering){0}) / 2;
    double middle = fmin(fmax((ends[0] + ends[1]) / 2, MARGIN + half),
                         layout->lanes.x + layout->lanes.width - half);
    pen_text(cairo, (struct point){middle, y - 9}, timeline->period_label,
             (struct lettering){.anchor = 0.5});
}

static void draw_labels(cairo_t *cairo, const struct layout *layout, bool gaps) {
    int stride = 1;
    while (stride * layout->lane_height < 11)
        stride *= 2;
    struct lettering lettering = LANE_LETTERING;
    for (int lane = 0; lane < layout->timeline->lanes; lane += stride) {
        char label[32];
        snprintf(label, sizeof label, "thread %d", lane);
        pen_text(cairo, (struct point){layout->lanes.x - 6, y_of(layout, lane)},
                 layout->timeline->lane_names ? layout->timeline->lane_names[lane] : label,
                 lettering);
    }
    if (gaps)
        pen_text(cairo,
                 (struct point){layout->lanes.x - 6,
                                layout->lanes.y + layout->lanes.height + GAP_LANE / 2.0},
                 "gaps", lettering);
}

static void draw_panel(cairo_t *cairo, const struct timeline *timeline, double width) {
    bool gaps = timeline_has(timeline, BAR_GAP);
    double label_width = LABEL_WIDTH;
    for (int lane = 0; timeline->lane_names && lane < timeline->lanes; lane++)
        label_width = fmax(label_width,
                           pen_text_width(cairo, timeline->lane_names[lane], LANE_LETTERING) + 6);
    /* A narrow picture shows less time, unless it has a period to show. */
    double to = width < WIDTH && timeline->period <= 0
                    ? timeline->from + (timeline->to - timeline->from) * width / WIDTH
                    : timeline->to;
    struct layout layout = {
        .timeline = timeline,
        .time = {.label = timeline->time_label, .low = timeline->from, .high = to},
        .lanes = {MARGIN + label_width,
                  HEADING_HEIGHT + (timeline->period > 0 ? BRACKET_HEIGHT : 0),
                  width - 2 * MARGIN - label_width, lanes_height(timeline)},
        .lane_height = lanes_height(timeline) / timeline->lanes,
    };
    struct box all = layout.lanes;
    all.height += gaps ? GAP_LANE : 0;
    pen_heading(cairo, width, timeline->title, timeline->subtitle);
    pen_clip(cairo, all);
    draw_bars(cairo, &layout);
    cairo_restore(cairo);
    axis_draw_x(cairo, layout.time, all, false);
    draw_labels(cairo, &layout, gaps);
    if (timeline->period > 0)
        draw_bracket(cairo, &layout, all.y + all.height);
}

/* Returns the legend's height. */
static double draw_legend(cairo_t *cairo, const struct timelines *timelines, double width) {
    struct legend legend = {MARGIN, width - MARGIN, {MARGIN, 10}};
    bool bars[BAR_KINDS] = {0}, links[LINK_KINDS] = {0};
    for (const struct timeline *it = timelines->items; it < timelines->items + timelines->count;
         it++) {
        for (int i = 0; i < it->bar_count; i++)
            bars[it->bars[i].kind] = true;
        for (int i = 0; i < it->link_count; i++)
            links[it->links[i].kind] = true;
    }
    for (enum bar_kind kind = 0; kind < BAR_KINDS; kind++) {
        if (!bars[kind])
            continue;
        struct box box = pen_legend_entry(cairo, &legend, BAR_NAMES[kind]);
        box = (struct box){box.x, box.y - 2, box.width, box.height + 4};
        if (kind == BAR_STALL) {
            draw_sample(cairo, BAR_FAILURE, box);
            box = (struct box){box.x + 4, box.y, box.width - 8, box.height};
        }
        draw_sample(cairo, kind, box);
    }
    for (int kind = 0; kind < LINK_KINDS; kind++) {
        if (!links[kind])
            continue;
        struct box box = pen_legend_entry(cairo, &legend, LINK_NAMES[kind]);
        pen_arrow(cairo, (struct point){box.x, box.y + 5},
                  (struct point){box.x + box.width, box.y + 5}, LINK_COLOURS[kind]);
    }
    return legend.next.y - 10 + LEGEND_ROW;
}

static void draw(cairo_t *cairo, const struct picture *picture) {
    const struct timelines *timelines = picture->subject;
    for (int i = 0; i < timelines->count; i++) {
        draw_panel(cairo, &timelines->items[i], picture->width);
        cairo_translate(cairo, 0, panel_height(&timelines->items[i]));
    }
    draw_legend(cairo, timelines, picture->width);
}

static struct picture picture_of(const struct timelines *timelines, double width) {
    cairo_t *scratch = picture_scratch();
    struct picture picture = {width,
                              draw_legend(scratch, timelines, width) + MARGIN,
                              draw,
                              timelines,
                              .title = timelines->items->title,
                              .subtitle = timelines->items->subtitle};
    cairo_destroy(scratch);
    for (int i = 0; i < timelines->count; i++)
        picture.height += ceil(panel_height(&timelines->items[i]));
    return picture;
}

static struct picture narrow_picture(const void *timelines) {
    return picture_of(timelines, NARROW_WIDTH);
}

struct picture timeline_picture(const struct timelines *timelines) {
    struct picture picture = picture_of(timelines, WIDTH);
    picture.narrow = narrow_picture;
    return picture;
}
