/* Searches each family, confirms the results on fresh seeds, and checks the choice at every load.
 */
#include "tune.h"

#include "search_backoff.h"
#include "survey_loads.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

struct tuner {
    struct search_space space;
    struct load_ladder ladder;
    struct family_search *searches[FAMILY_COUNT]; /* NULL for a family that is not searched */
    bool passed_search[FAMILY_COUNT];           /* its best was advisable before it was confirmed */
    struct candidate family_best[FAMILY_COUNT]; /* no `family` if it does not apply */
    bool is_confirmed[FAMILY_COUNT];
    bool is_dropped[FAMILY_COUNT]; /* it lost the race after its grid */
    enum search_step step;
    int jobs;
    struct score none;        /* in the search */
    double fastest_advisable; /* in the search */
    int64_t simulations[FAMILY_COUNT];
};

/* The later families take longest, so they start first. */
static int family_of_task(int64_t index) {
    return FAMILY_COUNT - 1 - (int)index;
}

static bool is_advisable(const struct tuner *tuner, const struct candidate *it) {
    struct tune_plan plan = tuner->space.plan;
    return it->family && (plan.allow_starvation || !it->unfair) &&
           (plan.this_load || !(it->loses || it->fades));
}

static bool search_family(void *context, int64_t index, struct monitor monitor,
                          struct error *error) {
    struct tuner *tuner = context;
    int family = family_of_task(index);
    struct trial_context trial = {monitor, .error = error};
    if (!tuner->searches[family] || (tuner->step == STEP_REFINE && tuner->is_dropped[family]))
        return true;
    bool ok = family_search_step(tuner->searches[family], tuner->step, &trial,
                                 &tuner->family_best[family]);
    tuner->passed_search[family] = is_advisable(tuner, &tuner->family_best[family]);
    tuner->simulations[family] += trial.simulations;
    return ok;
}

/* Code is slow to simulate, so only its leading families are refined. */
static void drop_losers(struct tuner *tuner) {
    enum { LEADERS = 2 };
    const double clear_gain = 1.5;
    const struct candidate *all = tuner->family_best;
    for (int family = 1; family < FAMILY_COUNT && tuner->space.is_code; family++) {
        int ahead = 0;
        for (const struct candidate *other = all + 1; other < all + FAMILY_COUNT; other++)
            ahead += is_advisable(tuner, other) &&
                     other->score.worst > clear_gain * tuner->none.worst &&
                     (other->score.worst > all[family].score.worst ||
                      !is_advisable(tuner, &all[family]));
        tuner->is_dropped[family] = ahead >= LEADERS;
    }
}

/* Code is many times slower to simulate, and across loads it has several times as many runs. */
static bool is_costly(const struct tuner *tuner) {
    return tuner->space.is_code && !tuner->space.plan.this_load;
}

/* The search has the gains at the coarse loads already, unless it left some of them out. */
static bool complete_gains(struct tuner *tuner, struct trial_context *trial, struct candidate *it) {
    bool has_lighter = is_costly(tuner) ? it->lighter.threads > 0
                                        : !tuner->space.plan.this_load && !it->loses && !it->fades;
    return it->family == &FAMILIES[FAMILY_NONE] ||
           ((has_lighter || survey_coarse_loads(&tuner->ladder, LOAD_LIGHTER, trial, it)) &&
            (it->doubled.threads > 0 ||
             survey_coarse_loads(&tuner->ladder, LOAD_DOUBLED, trial, it)));
}

static bool confirm(struct tuner *tuner, int family, struct trial_context *trial) {
    struct candidate *it = &tuner->family_best[family];
    tuner->is_confirmed[family] = true;
    return score_backoff(&tuner->space, it->setting,
                         is_costly(tuner) ? ROUND_CONFIRM_CODE : ROUND_CONFIRM, trial, &it->score);
}

/* A family that may win gets the long runs, as does any that comes to lead later. So does no
 * back-off, unless it is far behind. */
static bool confirm_family(void *context, int64_t index, struct monitor monitor,
                           struct error *error) {
    struct tuner *tuner = context;
    int family = family_of_task(index);
    struct candidate *it = &tuner->family_best[family];
    struct trial_context trial = {monitor, error, .jobs = tuner->jobs};
    if (!it->family || (family == FAMILY_NONE && tuner->is_confirmed[family]))
        return true;
    double reach = family == FAMILY_NONE ? 2 : 1.05;
    bool may_win = tuner->space.plan.this_load ||
                   (is_advisable(tuner, it) && reach * it->score.worst > tuner->fastest_advisable);
    tuner->is_confirmed[family] = false;
    bool ok = (may_win ? confirm(tuner, family, &trial)
                       : is_costly(tuner) || score_backoff(&tuner->space, it->setting,
                                                           ROUND_RECHECK, &trial, &it->score)) &&
              complete_gains(tuner, &trial, it);
    tuner->simulations[family] += trial.simulations;
    return ok;
}

/* A loop that is about as uneven as the limit must not seem unfair to the search and fair here, or
 * the search's answers would all fail. So the less even of its two scores counts. */
static void judge(const struct tuner *tuner, struct candidate *it) {
    struct score none = tuner->family_best[FAMILY_NONE].score;
    none.fairness = fmin(none.fairness, tuner->none.fairness);
    none.least_share = fmin(none.least_share, tuner->none.least_share);
    it->unfair = score_is_unfair(tuner->space.plan, it->score, none, ROUND_CONFIRM);
    it->loses = candidate_loses(it);
    it->fades = it->doubled.threads > 0 && it->score.worst > LEAST_GAIN * none.worst &&
                it->doubled.gain < LEAST_GAIN;
}

static bool find_each_best(struct tuner *tuner, struct parallelism parallelism,
                           struct error *error) {
    struct candidate *none = &tuner->family_best[FAMILY_NONE];
    struct trial_context trial = {parallelism.monitor, error, .jobs = tuner->jobs};
    *none =
        (struct candidate){&FAMILIES[FAMILY_NONE], .setting = {.give_up = tuner->space.give_up}};
    if (!(is_costly(tuner)
              ? confirm(tuner, FAMILY_NONE, &trial)
              : score_backoff(&tuner->space, none->setting, ROUND_SEARCH, &trial, &none->score)))
        return false;
    tuner->none = none->score;
    tuner->simulations[FAMILY_NONE] = trial.simulations;
    for (int family = 1; family < FAMILY_COUNT; family++)
        if (search_space_allows(&tuner->space, &FAMILIES[family]))
            tuner->searches[family] =
                family_search_new(&tuner->ladder, none->score, &FAMILIES[family]);
    struct tasks searches = {FAMILY_COUNT, tuner, .run = search_family};
    monitor_activity(parallelism.monitor, "trying back-offs");
    if (!parallel_run(parallelism, searches, error))
        return false;
    drop_losers(tuner);
    tuner->step = STEP_REFINE;
    monitor_activity(parallelism.monitor, "refining them");
    if (!parallel_run(parallelism, searches, error))
        return false;
    tuner->step = STEP_AGAIN;
    for (const struct candidate *it = none + 1; it < none + FAMILY_COUNT; it++)
        if (is_advisable(tuner, it))
            tuner->fastest_advisable = fmax(tuner->fastest_advisable, it->score.worst);
    monitor_activity(parallelism.monitor, "confirming them");
    if (!parallel_run(parallelism, (struct tasks){FAMILY_COUNT, tuner, .run = confirm_family},
                      error))
        return false;
    for (struct candidate *it = none; it < none + FAMILY_COUNT; it++)
        judge(tuner, it);
    return true;
}

/* A family can be recommended if it is faster than no back-off from the worst start, or if it is as
 * fast and cures starvation. */
static bool is_eligible(const struct tuner *tuner, int family) {
    const struct candidate *it = &tuner->family_best[family],
                           *none = &tuner->family_best[FAMILY_NONE];
    bool cures =
        !tuner->space.plan.allow_starvation && none->unfair && it->score.fairness >= FAIR_INDEX;
    return is_advisable(tuner, it) && it->score.throughput * LEAST_GAIN >= none->score.throughput &&
           it->score.worst > none->score.worst * (cures ? 1 / LEAST_GAIN : LEAST_GAIN);
}

/* Among the families that are about as fast as the fastest, picks the simplest, unless another has
 * under half its latency. */
static int recommended_family(const struct tuner *tuner) {
    const struct candidate *family_best = tuner->family_best;
    double fastest = 0;
    int chosen = FAMILY_NONE;
    for (int family = 1; family < FAMILY_COUNT; family++)
        if (is_eligible(tuner, family))
            fastest = fmax(fastest, family_best[family].score.worst);
    for (int family = 1; family < FAMILY_COUNT; family++)
        if (is_eligible(tuner, family) && family_best[family].score.worst * LEAST_GAIN >= fastest &&
            (chosen == FAMILY_NONE ||
             2 * family_best[family].score.latency_p99 < family_best[chosen].score.latency_p99))
            chosen = family;
    return chosen;
}

/* The fastest family that would clearly win, had its best not failed after the search. */
static int family_to_search_again(const struct tuner *tuner, int chosen) {
    double to_beat = 1.03 * tuner->family_best[chosen].score.worst;
    int fastest = FAMILY_NONE;
    for (int family = 1; family < FAMILY_COUNT && !tuner->space.plan.this_load; family++) {
        const struct candidate *it = &tuner->family_best[family];
        if (tuner->passed_search[family] && !is_advisable(tuner, it) && it->score.worst > to_beat) {
            to_beat = it->score.worst;
            fastest = family;
        }
    }
    return fastest;
}

/* A choice may fail at a load that the search did not try. That load then joins those that it does
 * try, and the search goes on. The number of such returns is limited; after them a family that
 * fails is out. */
static bool choose(struct tuner *tuner, struct parallelism parallelism, int *chosen,
                   struct tuning *tuning, struct error *error) {
    struct monitor monitor = monitor_nested(parallelism.monitor);
    monitor_activity(parallelism.monitor, "checking other loads");
    const struct candidate *surveyed = NULL;
    for (int returns_left = 10;;) {
        *chosen = recommended_family(tuner);
        int again = family_to_search_again(tuner, *chosen);
        if (again != FAMILY_NONE && returns_left-- > 0) {
            if (!search_family(tuner, family_of_task(again), monitor, error) ||
                !confirm_family(tuner, family_of_task(again), monitor, error))
                return false;
            judge(tuner, &tuner->family_best[again]);
            surveyed = NULL;
            continue;
        }
        struct candidate *it = &tuner->family_best[*chosen];
        if (!tuner->is_confirmed[*chosen]) {
            struct trial_context trial = {monitor, error, .jobs = tuner->jobs};
            if (!confirm(tuner, *chosen, &trial))
                return false;
            tuner->simulations[*chosen] += trial.simulations;
            judge(tuner, it);
            continue;
        }
        if (surveyed != it && !survey_all_loads(&tuner->ladder, parallelism, it, tuning, error))
            return false;
        surveyed = it;
        judge(tuner, it);
        if (*chosen == FAMILY_NONE || is_advisable(tuner, it))
            return true;
    }
}

static void rank(const struct tuner *tuner, int chosen, struct tuning *tuning) {
    for (int family = 0; family < FAMILY_COUNT; family++) {
        const struct candidate *it = &tuner->family_best[family];
        int place = 0;
        if (!it->family)
            continue;
        tuning->count++;
        tuning->simulations += tuner->simulations[family];
        for (const struct candidate *other = tuner->family_best;
             other < tuner->family_best + FAMILY_COUNT; other++)
            if (other->family)
                place += other < it ? other->score.worst >= it->score.worst
                                    : other->score.worst > it->score.worst;
        tuning->ranking[place] = *it;
        tuning->best = family == chosen ? place : tuning->best;
        tuning->baseline = family == FAMILY_NONE ? place : tuning->baseline;
    }
    tuning->points = tuner->space.count;
    tuning->never_backs_off = !tuner->space.backs_off;
    for (int point = 0; point < tuner->space.count; point++)
        code_assumptions_merge(&tuning->assumptions, tuner->space.points[point].pilot.assumptions);
}

/* The confirmation's runs are the longest, and are those that the verdict quotes. */
static void use_confirmed_gain(struct load_row *row, const struct tuning *tuning) {
    for (struct load_gain *it = row->items; it < row->items + row->count; it++)
        if (it->is_given) {
            it->throughput = tuning->ranking[tuning->best].score.throughput;
            it->baseline = tuning->ranking[tuning->baseline].score.throughput;
            it->gain = it->throughput / it->baseline;
        }
}

/* A score adds all threads' successes and expects equal shares, which suits only like threads. */
bool tune_check(const struct document *document, struct error *error) {
    return !json_member(document->root, "groups") ||
           BAD_INPUT(error, "groups: back-off is tuned only for threads that are alike; compare "
                            "each group's results with `lfsim sweep`, and for example --set "
                            "groups.0.backoff.policy=constant --vary "
                            "groups.0.backoff.step=10:10000:x2");
}

bool tune(struct tune_plan plan, struct parallelism parallelism, struct tuning *tuning,
          struct error *error) {
    *tuning =
        (struct tuning){.allows_starvation = plan.allow_starvation, .this_load = plan.this_load};
    if (!tune_check(plan.document, error))
        return false;
    if (grid_points(plan.grid) > MOST_TUNED_POINTS)
        return BAD_INPUT(error,
                         "--vary: %" PRId64
                         " points are more than the limit of %d for tuning; use a larger step",
                         grid_points(plan.grid), MOST_TUNED_POINTS);
    struct tuner *tuner = NEW(struct tuner, 1);
    int chosen = FAMILY_NONE;
    tuner->jobs = parallelism.jobs;
    bool ok = search_space_find(plan, parallelism.monitor, &tuner->space, error);
    if (ok)
        load_ladder_build(&tuner->space, &tuner->ladder);
    ok = ok && survey_prepare(&tuner->ladder, parallelism, tuning, error) &&
         find_each_best(tuner, parallelism, error) &&
         choose(tuner, parallelism, &chosen, tuning, error);
    if (ok)
        rank(tuner, chosen, tuning);
    if (ok && tuner->space.count == 1) {
        use_confirmed_gain(&tuning->load_gains.by_threads, tuning);
        use_confirmed_gain(&tuning->load_gains.by_work, tuning);
    }
    for (int family = 0; family < FAMILY_COUNT; family++)
        free(tuner->searches[family]);
    load_ladder_free(&tuner->ladder);
    free(tuner);
    return ok;
}

bool tuning_scenario(struct tune_plan plan, const struct tuning *tuning, struct scenario *scenario,
                     struct error *error) {
    return setting_scenario(plan, 0, 0, tuning->ranking[tuning->best].setting, scenario, error);
}
