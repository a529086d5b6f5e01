#include "scene.h"

#include "answer.h"

#include "analysis/theory.h"
#include "cli/results.h"

#include <stdlib.h>

struct stage {
    struct scene scene;
    struct bar *bars;
    struct link *links;
    int bar_count, link_count;
};

struct scene scene_of(const struct scenario *scenario, struct pool *pool) {
    return (struct scene){
        .title = scenario->name,
        .subtitle =
            pool_duplicate(pool, word_of("Simulated: %s", results_parameters(scenario).text).text),
        .threads = scenario->threads,
        .ticks_per_unit = scenario->ticks_per_unit,
        .unit = UNIT_NAMES[scenario->machine.unit],
        .one_line = scenario->one_line,
        .gap_loop = theory_of(scenario).longest};
}

static double units(const struct stage *stage, ticks_t ticks) {
    return (double)ticks / (double)stage->scene.ticks_per_unit;
}

static void add_bar(struct stage *stage, enum bar_kind kind, int lane, int loop, ticks_t start,
                    ticks_t end) {
    if (end > start)
        stage->bars[stage->bar_count++] =
            (struct bar){kind, lane, loop, units(stage, start), units(stage, end)};
}

static void add_span(struct stage *stage, const struct span *span, bool numbered) {
    static const enum bar_kind KINDS[] = {[PHASE_INIT] = BAR_INIT,
                                          [PHASE_PARALLEL] = BAR_PARALLEL,
                                          [PHASE_BACKOFF] = BAR_BACKOFF,
                                          [PHASE_FAILURE] = BAR_FAILURE,
                                          [PHASE_SUCCESS] = BAR_SUCCESS};
    bool attempt = span->phase >= PHASE_FAILURE;
    add_bar(stage, KINDS[span->phase], span->thread, attempt && numbered ? span->loop : UNSET,
            span->start, span->end);
    add_bar(stage, BAR_STALL, span->thread, UNSET, span->start, span->start + span->read_wait);
    add_bar(stage, BAR_STALL, span->thread, UNSET, span->cas_request,
            span->cas_request + span->cas_wait);
}

static int by_version(const void *a, const void *b) {
    const struct span *x = a, *y = b;
    return x->loop != y->loop ? x->loop - y->loop
                              : (x->version > y->version) - (x->version < y->version);
}

static struct span on_its_line(const struct stage *stage, struct span span) {
    span.loop = stage->scene.one_line ? 0 : span.loop;
    return span;
}

/* A failure was killed by the success that read the same version. */
static void add_kills(struct stage *stage, struct spans spans) {
    struct spans winners = {0};
    for (int i = 0; i < spans.count; i++)
        if (spans.items[i].phase == PHASE_SUCCESS && spans.items[i].version != UNSET)
            spans_add(&winners, on_its_line(stage, spans.items[i]));
    if (!winners.items)
        return;
    qsort(winners.items, (size_t)winners.count, sizeof(struct span), by_version);
    for (const struct span *span = spans.items; span && span < spans.items + spans.count; span++) {
        struct span victim = on_its_line(stage, *span);
        const struct span *killer =
            bsearch(&victim, winners.items, (size_t)winners.count, sizeof *span, by_version);
        if (killer && span->phase == PHASE_FAILURE)
            stage->links[stage->link_count++] =
                (struct link){LINK_KILL, killer->thread, span->thread, units(stage, killer->end),
                              units(stage, clamped(killer->end, span->start, span->end))};
    }
    free(winners.items);
}

/* A gap runs from one success's end until the read of the next one begins. */
static void add_gaps(struct stage *stage, struct spans spans) {
    ticks_t previous = UNSET;
    for (const struct span *span = spans.items; span && span < spans.items + spans.count; span++) {
        if (span->phase != PHASE_SUCCESS || span->loop != stage->scene.gap_loop)
            continue;
        if (previous != UNSET)
            add_bar(stage, BAR_GAP, 0, UNSET, previous, span->start + span->read_wait);
        previous = span->end;
    }
}

/* From the first success of the steady state that leaves room, so that the eye can follow it. */
static void add_period(struct timeline *timeline, const struct stage *stage,
                       const struct window *window, struct pool *pool) {
    ticks_t period = window->cycle.period, earliest = larger(window->from, window->transient),
            start = earliest;
    if (period == 0 || earliest + period > window->to)
        return;
    for (int i = window->spans.count - 1; i >= 0; i--) {
        const struct span *span = &window->spans.items[i];
        if (span->phase == PHASE_SUCCESS && span->start >= earliest &&
            span->start + period <= window->to)
            start = span->start;
    }
    timeline->period_start = units(stage, start);
    timeline->period = units(stage, period);
    timeline->period_label = pool_duplicate(
        pool, word_of("%s, period %s", answer_kind(window->cycle, timeline->lanes).text,
                      number_short(timeline->period).text)
                  .text);
}

struct timeline scene_timeline(struct scene scene, const struct window *window, struct pool *pool) {
    struct spans spans = window->spans;
    struct stage stage = {scene, .bars = POOL_NEW(pool, struct bar, 4 * spans.count),
                          .links = POOL_NEW(pool, struct link, spans.count + window->move_count)};
    bool several_loops = false;
    for (int i = 0; i < spans.count; i++)
        several_loops |= spans.items[i].loop > 0;
    for (int i = 0; i < spans.count; i++)
        add_span(&stage, &spans.items[i], several_loops);
    add_gaps(&stage, spans);
    if (scene.kills)
        add_kills(&stage, spans);
    int moves = window->move_count <= MOST_DRAWN_MOVES ? window->move_count : 0;
    for (const struct move *move = window->moves; moves && move < window->moves + moves; move++)
        stage.links[stage.link_count++] =
            (struct link){LINK_MOVE, move->from, move->to, units(&stage, move->departure),
                          units(&stage, move->arrival)};
    struct timeline timeline = {
        .title = pool_duplicate(pool, excerpt(scene.title).text),
        .subtitle = scene.subtitle,
        .time_label = pool_duplicate(pool, word_of("time (%s)", scene.unit).text),
        .lanes = scene.threads,
        .from = units(&stage, window->from),
        .to = units(&stage, window->to),
        .bars = stage.bars,
        .bar_count = stage.bar_count,
        .links = stage.links,
        .link_count = stage.link_count,
    };
    add_period(&timeline, &stage, window, pool);
    return timeline;
}
