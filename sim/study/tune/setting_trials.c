#include "setting_trials.h"

#include <math.h>

/* This asks for more than the advice promises, since the runs are short and the loads far apart. */
static const double SHARE_KEPT_IN_SEARCH = LEAST_SHARE_KEPT + 0.025;

bool trials_are_smooth(const struct family_search *search) {
    return !search->space->plan.this_load && (search->space->is_code || search->space->is_random);
}

struct setting trial_setting(const struct family_search *search, struct setting setting) {
    if (search->proposals.family->pause && search->space->margin > 0)
        setting.parallel = length_rounded_up(setting.parallel + search->space->margin);
    return setting;
}

/* A setting that ends the collapse at the given load will end it at another. The winner is still
 * tried there. */
static bool is_sure_gain(const struct family_search *search, const struct load *load,
                         const struct entry *entry) {
    static const double WIDE_LEAD = 2;
    return trials_are_smooth(search) && load->has_collapsed &&
           entry->screening.worst > WIDE_LEAD * fmax(load->baseline[RUN_SHORT], search->none.worst);
}

static bool try_load(struct family_search *search, int index, struct entry *entry) {
    const struct load *load = &search->ladder->loads[index];
    struct candidate *it = &entry->candidate;
    struct load_gain gain;
    if (!load->is_coarse || load->has_failed || is_sure_gain(search, load, entry) ||
        (load->kind == LOAD_DOUBLED && entry->screening.worst < CLEAR_GAIN * search->none.worst))
        return true;
    if (!load_compare(search->space, load, RUN_SHORT, trial_setting(search, it->setting),
                      search->context, &gain))
        return false;
    load_note_gain(it, load->kind, gain);
    if (load->kind == LOAD_DOUBLED)
        it->fades = gain.gain - load->optimism < LEAST_GAIN * LEAST_GAIN;
    else
        it->loses = gain.gain - load->optimism < SHARE_KEPT_IN_SEARCH;
    if (it->loses)
        search->last_failed_load = index;
    return true;
}

static bool try_other_loads(struct family_search *search, struct entry *entry) {
    const struct candidate *it = &entry->candidate;
    int first = search->last_failed_load;
    bool ok = first == entry->passed_load || try_load(search, first, entry);
    for (int is_early = 1; is_early >= 0; is_early--)
        for (int i = 0; ok && !it->loses && !it->fades && i < search->ladder->count; i++)
            if (i != first && i != entry->passed_load &&
                load_comes_first(&search->ladder->loads[i]) == is_early)
                ok = try_load(search, i, entry);
    return ok;
}

struct score trial_forecast(const struct family_search *search, const struct entry *entry) {
    return score_forecast(entry->screening, search->most_threads, search->caution);
}

/* A short run always shows when a few threads have nearly all successes. */
bool trial_looks_unfair(const struct family_search *search, const struct entry *entry) {
    struct tune_plan plan = search->space->plan;
    return !plan.allow_starvation &&
           (search->caution > 0
                ? score_is_unfair(plan, trial_forecast(search, entry), search->none, ROUND_CONFIRM)
                : entry->screening.fairness < fmin(FAIR_INDEX, search->none.fairness) / 2);
}

bool trial_find_standing(struct family_search *search, struct entry *entry) {
    struct candidate *it = &entry->candidate;
    struct tune_plan plan = search->space->plan;
    if (!plan.this_load && !try_other_loads(search, entry))
        return false;
    entry->standing = STANDING_HARMFUL;
    if (it->loses || it->fades)
        return true;
    if (search->caution > 0) {
        it->unfair = trial_looks_unfair(search, entry);
        entry->standing = it->unfair ? STANDING_UNFAIR : STANDING_ADVISABLE;
        return true;
    }
    if (!entry->is_scored &&
        !score_backoff(search->space, it->setting, ROUND_SEARCH, search->context, &it->score))
        return false;
    entry->is_scored = true;
    it->unfair = score_is_unfair(plan, it->score, search->none, ROUND_SEARCH);
    entry->standing = it->unfair && !plan.allow_starvation ? STANDING_UNFAIR : STANDING_ADVISABLE;
    return true;
}

/* With no other loads to try, a short run would save nothing. */
bool trial_screen(struct family_search *search, struct entry *entry) {
    entry->is_screened = true;
    entry->is_scored = search->space->plan.this_load;
    if (!score_backoff(search->space, entry->candidate.setting,
                       entry->is_scored ? ROUND_SEARCH : ROUND_SCREEN, search->context,
                       &entry->screening))
        return false;
    entry->candidate.score = entry->screening;
    int place = search->screened++;
    for (; place > 0 && search->fastest_first[place - 1]->screening.worst < entry->screening.worst;
         place--)
        search->fastest_first[place] = search->fastest_first[place - 1];
    search->fastest_first[place] = entry;
    return true;
}

/* What a setting with shorter waits has already shown: if it is clearly harmful or unfair, so is
 * this one. But waits that gain little are not what makes the shares uneven. */
static enum standing implied_standing(const struct family_search *search, struct entry *entry) {
    static const double CLEAR_LOSS = 0.85, TELLING_GAIN = 3;
    struct setting setting = entry->candidate.setting;
    enum standing standing = STANDING_NONE;
    for (const struct entry *it = search->entries; it < entry && trials_are_smooth(search); it++) {
        const struct candidate *other = &it->candidate;
        if (setting.parallel < other->setting.parallel ||
            !setting_waits_as_long(setting, other->setting))
            continue;
        if (other->loses && other->lighter.gain < CLEAR_LOSS) {
            entry->candidate.loses = true;
            entry->candidate.lighter = other->lighter;
            return STANDING_HARMFUL;
        }
        if (search->caution > 0 && it->is_screened && setting.step > 0 &&
            it->screening.worst > TELLING_GAIN * search->none.worst &&
            trial_looks_unfair(search, it))
            standing = STANDING_UNFAIR;
    }
    return standing;
}

bool trial_new_proposals(struct family_search *search) {
    for (; search->count < search->proposals.count; search->count++) {
        struct entry *entry = &search->entries[search->count];
        *entry = (struct entry){
            {search->proposals.family, .setting = search->proposals.items[search->count]},
            .passed_load = UNSET};
        entry->standing = implied_standing(search, entry);
        if (entry->standing != STANDING_NONE)
            continue;
        if (search->tries_load_first) {
            entry->passed_load = search->last_failed_load;
            if (!try_load(search, entry->passed_load, entry))
                return false;
        }
        if (entry->candidate.loses)
            entry->standing = STANDING_HARMFUL;
        else if (!trial_screen(search, entry))
            return false;
    }
    return true;
}
