#include "load_ladder.h"

#include "analysis/outcome.h"
#include "scenario/steps.h"
#include "scenario/work.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The threads hardly meet once each works for so many times as long as a turn by all of them. */
enum { UNCONTENDED_TURNS = 8 };

static bool is_power_of_two(int count) {
    return (count & (count - 1)) == 0;
}

static void add_load(struct load_ladder *ladder, struct load load) {
    ladder->loads = GROW(struct load, ladder->loads, ladder->count);
    ladder->loads[ladder->count++] = load;
}

/* A pass without contention lasts about work + turn, and that length grows by equal ratios. With
 * constant times the throughput is a sawtooth in it, which needs more rungs. */
static void add_work_rungs(struct load_ladder *ladder, int point, int threads) {
    const struct search_space *space = ladder->space;
    const struct tuned_point *given = &space->points[point];
    bool is_given = threads == given->threads;
    int per_doubling = space->is_code ? 1 + is_given : space->is_random ? 2 + 2 * is_given : 8;
    double turn = fmin(given->turn, 8 * space->shortest), pass = given->work + turn;
    /* A turn of code includes its failures, which are fewer with fewer threads. */
    double crowded_turn =
               space->is_code ? fmax(turn, given->turn * threads / given->threads) : given->turn,
           last = fmax(4 * pass, UNCONTENDED_TURNS * threads * crowded_turn);
    for (int rung = 1; pass * exp2((double)rung / per_doubling) <= last; rung++) {
        double work = length_rounded_up(pass * exp2((double)rung / per_doubling) - turn);
        /* Little is lost on the last rungs, where few attempts fail. */
        bool is_coarse = rung % per_doubling == 0 && work < last / 3 &&
                         (is_given || threads == 2 || threads == 8);
        add_load(ladder, (struct load){point, threads, work, .is_coarse = is_coarse});
        if (work >= given->most_work)
            break;
    }
}

/* Every count up to 8, then four to a doubling, and from 64 on the powers of two. */
static int next_thread_count(int threads) {
    int power = 1;
    while (2 * power <= threads)
        power *= 2;
    return threads + (threads < 8 ? 1 : threads < 64 ? power / 4 : power);
}

static bool can_run(struct tune_plan plan, int point, int threads) {
    struct scenario scenario;
    struct error refusal = {0};
    if (!setting_scenario(plan, point, threads, (struct setting){0}, &scenario, &refusal))
        return false;
    scenario_free(&scenario);
    return true;
}

/* Twice the threads, or as many as the machine has cores for. */
static int doubled_threads(struct tune_plan plan, int point, int threads) {
    int most = threads, too_many = 2 * threads + 1;
    for (int tried = 2 * threads; too_many - most > 1; tried = (most + too_many) / 2)
        *(can_run(plan, point, tried) ? &most : &too_many) = tried;
    return most;
}

static void add_loads_of(struct load_ladder *ladder, int point) {
    const struct search_space *space = ladder->space;
    struct tuned_point given = space->points[point];
    for (int threads = 1; threads < given.threads; threads = next_thread_count(threads))
        add_load(ladder, (struct load){point, threads, given.work,
                                       .is_coarse = is_power_of_two(threads) || threads == 3 ||
                                                    threads == 6});
    add_load(ladder, (struct load){point, given.threads, given.work, .kind = LOAD_GIVEN});
    add_work_rungs(ladder, point, given.threads);
    for (int threads = 2; threads < given.threads; threads = next_thread_count(threads))
        if (is_power_of_two(threads) || threads <= 3 || (threads <= 12 && !space->is_random))
            add_work_rungs(ladder, point, threads);
    int doubled = doubled_threads(space->plan, point, given.threads);
    if (doubled > given.threads)
        add_load(ladder,
                 (struct load){point, doubled, given.work, LOAD_DOUBLED, .is_coarse = true});
}

/* The point's values for every key that does not just set the load. */
static struct text other_values(const struct grid *grid, int point) {
    static const char *const LOAD_KEYS[] = {"threads", "pw", "pw.mean", NULL};
    struct text text = {0};
    for (int i = 0; i < grid->count; i++) {
        if (name_index(LOAD_KEYS, grid->dimensions[i].key) < 0)
            grid_add_label(&text, grid, i, point);
        text_add(&text, "\n");
    }
    return text;
}

/* Whether the ladder of point `a` spans that of point `b`. */
static bool spans(const struct search_space *space, int a, int b) {
    struct text of_a = other_values(space->plan.grid, a), of_b = other_values(space->plan.grid, b);
    bool alike = strcmp(text_view(&of_a), text_view(&of_b)) == 0;
    text_free(&of_a);
    text_free(&of_b);
    return alike && space->points[a].threads >= space->points[b].threads &&
           space->points[a].work <= space->points[b].work;
}

static bool is_heavier(struct tuned_point a, struct tuned_point b) {
    if (a.threads != b.threads)
        return a.threads > b.threads;
    return a.work != b.work ? a.work < b.work : a.turn > b.turn;
}

void load_ladder_build(const struct search_space *space, struct load_ladder *ladder) {
    *ladder = (struct load_ladder){.space = space};
    bool is_covered[MOST_TUNED_POINTS] = {0};
    for (;;) {
        int heaviest = UNSET;
        for (int point = 0; point < space->count; point++)
            if (!is_covered[point] &&
                (heaviest == UNSET || is_heavier(space->points[point], space->points[heaviest])))
                heaviest = point;
        if (heaviest == UNSET)
            return;
        add_loads_of(ladder, heaviest);
        for (int point = 0; point < space->count; point++)
            is_covered[point] |= spans(space, heaviest, point);
    }
}

void load_ladder_free(struct load_ladder *ladder) {
    free(ladder->loads);
}

/* Stretches every loop's parallel work alike. If there is none, it goes before the first loop. */
static void set_work(struct scenario *scenario, double work) {
    double own = scenario_parallel_work(scenario);
    for (int i = 0; i < scenario->loops.count && work != own; i++) {
        struct work *pw = &scenario->loops.items[i].pw;
        double mean = scenario_units(scenario, work_mean(pw));
        if (mean > 0)
            pw->mean = llround(scenario_ticks(scenario, mean * work / own));
        else if (own == 0 && i == 0 && pw->dist == DIST_EXPONENTIAL)
            pw->mean = llround(scenario_ticks(scenario, work));
        else if (own == 0 && i == 0)
            *pw = work_constant(llround(scenario_ticks(scenario, work)));
    }
}

/* An operation of code may make any number of accesses, and most where the threads are most. */
static double operations_at(const struct tuned_point *given, const struct scenario *scenario) {
    double accesses = code_pilot_accesses(given->pilot) *
                      fmax((double)scenario->threads / given->threads, 1.0 / 16);
    return run_budget_in(scenario, BUDGET_TUNE_LOAD,
                         (struct run_context){.accesses_per_operation = accesses});
}

static bool is_collapsed(const struct summary *summary, int threads) {
    return summary->failures_per_success > (double)clamped(threads / 2, 4, 16);
}

/* Every operation of a collapsed load costs many attempts, and a few for each thread
 * give its throughput. Sets `has_collapsed` if such a glance shows that. */
static bool glance_at(struct scenario scenario, struct trial_context *context,
                      struct figures *figures, bool *has_collapsed) {
    enum { FEWEST_THREADS = 24, OPERATIONS_PER_THREAD = 3, FEWEST_OPERATIONS = 200 };
    int64_t operations =
        larger(FEWEST_OPERATIONS, OPERATIONS_PER_THREAD * (int64_t)scenario.threads);
    if (scenario.threads < FEWEST_THREADS || !scenario_is_random(&scenario) ||
        2 * operations > scenario.stop.at.successes)
        return true;
    scenario.stop.at.successes = operations;
    scenario.warmup.successes = operations / 3;
    context->simulations++;
    if (!simulate_figures(&scenario, context->monitor, figures, context->error))
        return false;
    *has_collapsed = is_collapsed(&figures->summary, scenario.threads);
    return true;
}

static bool load_scenario(const struct search_space *space, const struct load *load,
                          struct setting setting, struct scenario *scenario, struct error *error) {
    int threads = load->threads == space->points[load->point].threads ? 0 : load->threads;
    if (!setting_scenario(space->plan, load->point, threads, setting, scenario, error))
        return false;
    set_work(scenario, load->work);
    return true;
}

/* With and without the setting the run has the same random numbers and as many operations, so that
 * most of the noise cancels. The limit on time is for a run that all but stops. */
static bool simulate_load(const struct search_space *space, const struct load *load,
                          enum load_run length, struct scenario scenario,
                          struct trial_context *context, struct figures *figures) {
    enum { LONG_RUN_FACTOR = 8, SLOWEST_TURNS = 4 };
    const struct tuned_point *given = &space->points[load->point];
    double pause = scenario_units(&scenario, (double)scenario.backoff.parallel);
    double operations =
               operations_at(given, &scenario) * (length == RUN_LONG ? LONG_RUN_FACTOR : 1),
           slowest = SLOWEST_TURNS *
                     (load->work + pause + load->threads * scenario.loops.count * given->turn);
    scenario.stop.at = (struct extent){
        .time = (ticks_t)fmin(operations * slowest * (double)scenario.ticks_per_unit,
                              (double)MAX_TIME / 4),
        .successes = (int64_t)operations};
    scenario.stop.max_attempts = 1;
    scenario.warmup = extent_unset();
    /* Starting a run of code costs too much to glance at settings, most of which end a collapse. */
    bool is_bare = scenario.backoff.stage_count == 0 && pause == 0, has_collapsed = false;
    bool glances = length == RUN_SHORT && (is_bare || !space->is_code);
    if (glances && !glance_at(scenario, context, figures, &has_collapsed))
        return false;
    context->simulations += !has_collapsed;
    return has_collapsed || simulate_figures(&scenario, context->monitor, figures, context->error);
}

/* Code may need a partner for each thread, or have room for only so many. */
bool load_prepare(const struct search_space *space, struct load *load, enum load_run length,
                  struct trial_context *context) {
    struct scenario scenario = {0};
    struct figures figures = {0};
    if (load->has_failed || load->baseline[length] > 0)
        return true;
    bool ok = load_scenario(space, load, (struct setting){.give_up = space->give_up}, &scenario,
                            context->error) &&
              simulate_load(space, load, length, scenario, context, &figures);
    scenario_free(&scenario);
    if (!ok && context->error->kind == ERROR_INTERRUPTED)
        return false;
    if (!ok)
        *context->error = (struct error){0};
    load->baseline[length] = ok ? figures.summary.throughput : 0;
    load->most_failures[length] = figures.most_failures;
    load->has_collapsed = is_collapsed(&figures.summary, load->threads);
    load->has_failed = !(load->baseline[length] > 0);
    return true;
}

/* A setting whose first wait is never reached would only repeat the baseline's run. */
bool load_compare(const struct search_space *space, const struct load *load, enum load_run length,
                  struct setting setting, struct trial_context *context, struct load_gain *gain) {
    struct scenario scenario = {0};
    struct figures figures = {.summary.throughput = load->baseline[length]};
    bool has_effect = setting.parallel > 0 || setting.after < load->most_failures[length];
    bool ok = load_scenario(space, load, setting, &scenario, context->error) &&
              (!has_effect || simulate_load(space, load, length, scenario, context, &figures));
    *gain = (struct load_gain){.threads = load->threads,
                               .throughput = figures.summary.throughput,
                               .baseline = load->baseline[length],
                               .gain = figures.summary.throughput / load->baseline[length],
                               .is_given = load->kind == LOAD_GIVEN};
    for (int i = 0; i < scenario.loops.count; i++)
        gain->pw =
            fmax(gain->pw, scenario_units(&scenario, work_mean(&scenario.loops.items[i].pw)));
    scenario_free(&scenario);
    return ok || FAILED_AT(context->error, "on %d thread%s", load->threads, plural(load->threads));
}

void load_note_gain(struct candidate *candidate, enum load_kind kind, struct load_gain gain) {
    struct load_gain *least = kind == LOAD_DOUBLED ? &candidate->doubled : &candidate->lighter;
    if (kind != LOAD_GIVEN && gain.threads > 0 && (least->threads == 0 || gain.gain < least->gain))
        *least = gain;
}
