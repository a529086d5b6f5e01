/* Going down from the fastest setting, each is tried until one can be advised. So the search moves
 * among the settings that can be advised, and most others cost one or two short runs. */
#include "search_backoff.h"

#include "setting_trials.h"

#include <math.h>

/* A setting that gains less than this has no speed to trade for shorter waits. */
static const double SHORTENED_GAIN = 1.1;

/* Waiting does most harm where the threads achieve most without it. */
static int most_sensitive_load(const struct load_ladder *ladder) {
    int found = 0;
    for (int i = 0; i < ladder->count; i++)
        if (ladder->loads[i].kind == LOAD_LIGHTER &&
            ladder->loads[i].baseline[RUN_SHORT] > ladder->loads[found].baseline[RUN_SHORT])
            found = i;
    return found;
}

struct family_search *family_search_new(const struct load_ladder *ladder, struct score none,
                                        const struct backoff_family *family) {
    struct family_search *search = NEW(struct family_search, 1);
    search->ladder = ladder;
    search->space = search->proposals.space = ladder->space;
    search->none = none;
    search->proposals.family = family;
    search->last_failed_load = most_sensitive_load(ladder);
    const struct search_space *space = ladder->space;
    search->tries_load_first =
        !space->plan.this_load &&
        ladder->loads[search->last_failed_load].baseline[RUN_SHORT] > CLEAR_GAIN * none.worst;
    for (int point = 0; point < space->count; point++)
        search->most_threads = (int)larger(search->most_threads, space->points[point].threads);
    if (trials_are_smooth(search) && (space->is_code || space->is_noisy) &&
        none.fairness >= UNEVEN_INDEX)
        search->caution = 1;
    return search;
}

static enum standing best_standing(const struct family_search *search) {
    return search->best ? search->best->standing : STANDING_NONE;
}

/* Speed decides between entries of one standing. But the fastest unfair settings are the most
 * unfair, so across loads, where few settings pass at all, the search moves towards fairness. */
static double merit_of(const struct family_search *search, const struct entry *entry) {
    struct score score = entry->candidate.score;
    if (entry->standing != STANDING_UNFAIR || search->space->plan.this_load)
        return score.worst;
    return score.worst < CLEAR_GAIN * search->none.worst ? 0 : score.fairness + score.least_share;
}

static bool find_best(struct family_search *search, bool skips_unfair) {
    double lead = search->space->plan.this_load ? 1 : 1.003;
    for (int i = 0; i < search->screened; i++) {
        struct entry *entry = search->fastest_first[i];
        enum standing to_beat = best_standing(search);
        if (to_beat == STANDING_ADVISABLE &&
            entry->screening.worst <= lead * search->best->screening.worst)
            break;
        if (trial_looks_unfair(search, entry) &&
            (skips_unfair || to_beat == STANDING_ADVISABLE ||
             (to_beat == STANDING_UNFAIR &&
              merit_of(search, entry) <= merit_of(search, search->best))))
            continue;
        if (entry->standing == STANDING_NONE && !trial_find_standing(search, entry))
            return false;
        if (entry->standing > to_beat || (entry->standing == to_beat &&
                                          merit_of(search, entry) > merit_of(search, search->best)))
            search->best = entry;
    }
    return true;
}

/* An unfair setting is worth trying at other loads only if no fair one passes them. */
static bool update_best(struct family_search *search) {
    return trial_new_proposals(search) && (!trials_are_smooth(search) || find_best(search, true)) &&
           find_best(search, false);
}

/* Of the settings that are clearly faster than the best but unfair, the least so; or NULL. */
static struct entry *nearest_to_fair(const struct family_search *search) {
    double to_beat =
        CLEAR_GAIN * (best_standing(search) == STANDING_ADVISABLE ? search->best->screening.worst
                                                                  : search->none.worst);
    struct entry *nearest = NULL;
    for (int i = 0; i < search->screened && search->fastest_first[i]->screening.worst > to_beat;
         i++) {
        struct entry *entry = search->fastest_first[i];
        bool is_unfair = entry->standing == STANDING_UNFAIR ||
                         (entry->standing == STANDING_NONE && trial_looks_unfair(search, entry));
        if (is_unfair && !entry->is_shortened &&
            (!nearest || entry->screening.fairness > nearest->screening.fairness))
            nearest = entry;
    }
    return nearest;
}

/* Long waits make shares uneven, so a fast but unfair setting may be fair with shorter ones. */
static bool shorten_unfair(struct family_search *search) {
    enum { MOST_TRIES = 4 };
    bool ok = true;
    for (int tries = 0; ok && tries < MOST_TRIES && !search->space->plan.this_load; tries++) {
        struct entry *entry = nearest_to_fair(search);
        if (!entry)
            break;
        entry->is_shortened = true;
        propose_shorter(&search->proposals, entry->candidate.setting);
        ok = update_best(search);
    }
    return ok;
}

/* The throughput creeps up for as long as waits grow, and the latency grows with them. So the
 * longest wait is halved for as long as that keeps nearly all of the fastest setting's speed. */
static bool shorten_best(struct family_search *search) {
    static const double SPEED_KEPT = 0.98;
    enum { MOST_HALVINGS = 8 };
    double least = SPEED_KEPT * search->best->candidate.score.worst;
    struct setting setting = search->best->candidate.setting;
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        int index = propose_shorter(&search->proposals, setting);
        if (index == UNSET)
            break;
        struct entry *entry = &search->entries[index];
        if (!trial_new_proposals(search))
            return false;
        if (search->caution > 0 && entry->candidate.score.worst < least)
            break;
        if (entry->standing == STANDING_NONE && !trial_find_standing(search, entry))
            return false;
        if (entry->candidate.score.worst < least)
            break;
        setting = entry->candidate.setting;
        if (entry->standing == STANDING_ADVISABLE)
            search->best = entry;
    }
    return true;
}

/* `failed` is the best, with what its longer runs showed. */
static void rule_out_best(struct family_search *search, const struct candidate *failed) {
    struct entry *best = search->best;
    bool is_harmful = failed->loses || failed->fades;
    best->standing = is_harmful ? STANDING_HARMFUL : STANDING_UNFAIR;
    best->candidate.loses = is_harmful;
    best->candidate.unfair = failed->unfair;
    /* The short run promised too much, and so will those of its neighbours. */
    if (failed->unfair && search->caution > 0)
        search->caution *= fmin(12, fmax(1.3, score_variance(failed->score) /
                                                  score_variance(trial_forecast(search, best))));
    if (failed->unfair)
        propose_shorter(&search->proposals, best->candidate.setting);
    search->best = NULL;
    for (struct entry *entry = search->entries; entry < search->entries + search->count; entry++)
        if (entry->standing == STANDING_ADVISABLE)
            entry->standing = STANDING_NONE;
}

static bool refine(struct family_search *search, int first_halving, int coarse_moves) {
    enum { RATIOS = 3 };
    bool ok = true;
    int last_halving = search->space->is_code && trials_are_smooth(search) ? RATIOS - 1 : RATIOS;
    for (int halvings = first_halving; halvings <= last_halving; halvings++) {
        int moves = halvings < RATIOS ? coarse_moves : 1;
        for (; ok && moves > 0 && best_standing(search) > STANDING_HARMFUL; moves--) {
            propose_near(&search->proposals, search->best->candidate.setting,
                         pow(4, pow(0.5, halvings)));
            ok = update_best(search);
        }
    }
    if (ok && !search->space->plan.this_load && best_standing(search) == STANDING_ADVISABLE &&
        search->best->candidate.score.worst > SHORTENED_GAIN * search->none.worst)
        ok = shorten_best(search);
    return ok;
}

/* From the longest waits down, until the speed has clearly passed its peak. */
static bool screen_harmful(struct family_search *search) {
    for (int i = search->count - 1; i >= 0; i--) {
        struct entry *entry = &search->entries[i];
        if (entry->is_screened)
            continue;
        if (!trial_screen(search, entry))
            return false;
        if (trials_are_smooth(search) && entry->screening.worst >= search->none.worst &&
            1.25 * entry->screening.worst < search->fastest_first[0]->screening.worst)
            break;
    }
    return true;
}

/* Short runs of code cannot show a slight gain, and a large one that does harm says more. */
static const struct entry *worth_naming(const struct family_search *search) {
    static const double LARGE_GAIN = 1.25;
    const struct entry *best = search->best;
    if (!best || !search->space->is_code || best->screening.worst > CLEAR_GAIN * search->none.worst)
        return best;
    for (int i = 0; i < search->screened; i++) {
        const struct entry *entry = search->fastest_first[i];
        if (entry->standing == STANDING_HARMFUL && !trial_looks_unfair(search, entry) &&
            entry->screening.worst > LARGE_GAIN * search->none.worst)
            return entry;
    }
    return best;
}

/* If every setting does harm, the answer still says what the fastest would gain. */
static bool give_best(struct family_search *search, struct candidate *best) {
    if (best_standing(search) <= STANDING_HARMFUL &&
        !(screen_harmful(search) && update_best(search)))
        return false;
    const struct entry *given = worth_naming(search);
    if (given) {
        *best = given->candidate;
        best->setting = trial_setting(search, best->setting);
        if (!given->is_scored)
            best->score =
                score_forecast(best->score, search->most_threads, fmax(1, search->caution));
    }
    return true;
}

bool family_search_step(struct family_search *search, enum search_step step,
                        struct trial_context *context, struct candidate *best) {
    bool is_thorough = !search->space->plan.this_load && !search->space->is_code;
    search->context = context;
    if (step == STEP_GRID)
        propose_grid(&search->proposals);
    if (step == STEP_AGAIN)
        rule_out_best(search, best);
    return (step == STEP_REFINE || (update_best(search) && shorten_unfair(search))) &&
           (step == STEP_GRID ||
            (step == STEP_AGAIN ? refine(search, 2, 1) : refine(search, 1, 1 + is_thorough))) &&
           give_best(search, best);
}
