#include "backoff_verdict.h"

#include "report/run/results.h"

#include <inttypes.h>
#include <math.h>

/* A gain under SMALL_GAIN cures nothing. The threads contend if they reach under CONTENDED_SHARE of
 * what they would do apart, and the throughput has collapsed under COLLAPSED_SHARE of its peak. */
static const double SMALL_GAIN = 1.15, CONTENDED_SHARE = 0.7, COLLAPSED_SHARE = 0.8;

struct word backoff_parameters(struct setting setting, struct timebase timebase) {
    struct text text = {0};
    if (setting.parallel > 0)
        text_add(&text, ", pause %s", quantity_time(timebase, setting.parallel).text);
    if (setting.step > 0)
        text_add(&text, ", step %s", quantity_time(timebase, setting.step).text);
    if (setting.factor > 0)
        text_add(&text, ", factor %g", setting.factor);
    if (setting.max > 0)
        text_add(&text, ", max %s", quantity_time(timebase, setting.max).text);
    if (setting.after > 0)
        text_add(&text, ", after %d", setting.after);
    if (setting.then.after > 0)
        text_add(&text, ", then %s after %d", quantity_time(timebase, setting.then.step).text,
                 setting.then.after);
    if (setting.jitter > 0)
        text_add(&text, ", jitter %g", setting.jitter);
    struct word word = word_of("%s", text.length ? text_view(&text) + 2 : "");
    text_free(&text);
    return word;
}

double backoff_worst_share(const struct candidate *candidate) {
    return candidate->lighter.threads > 0 ? fmin(1, candidate->lighter.gain) : 1;
}

static double own_gain(const struct tuning *tuning) {
    return tuning->ranking[tuning->best].score.throughput /
           tuning->ranking[tuning->baseline].score.throughput;
}

static bool has_collapsed(struct tuned_scaling scaling) {
    return scaling.given < COLLAPSED_SHARE * scaling.peak;
}

static bool is_contended(struct tuned_scaling scaling) {
    return scaling.given < CONTENDED_SHARE * scaling.threads * scaling.alone;
}

bool backoff_is_no_cure(const struct tuning *tuning) {
    return has_collapsed(tuning->scaling) ||
           (is_contended(tuning->scaling) && own_gain(tuning) < SMALL_GAIN);
}

static struct word speed_of(double gain) {
    if (gain >= 1.005)
        return results_gain(gain);
    return gain > 0.985 ? word_of("about as fast") : word_of("%.0f%% slower", 100 * (1 - gain));
}

/* The fastest setting that was passed over for this reason, or NULL. */
static const struct candidate *passed_over(const struct tuning *tuning, bool for_starving) {
    const struct candidate *none = &tuning->ranking[tuning->baseline];
    for (const struct candidate *it = tuning->ranking; it < none; it++)
        if (it->score.worst > LEAST_GAIN * none->score.worst &&
            (it->unfair && !tuning->allows_starvation) == for_starving &&
            (for_starving || (!tuning->this_load && (it->loses || it->fades))))
            return it;
    return NULL;
}

static void add_no_backoff(struct text *text, const struct tuning *tuning) {
    const struct candidate *none = &tuning->ranking[tuning->baseline],
                           *harmful = passed_over(tuning, false),
                           *starving = passed_over(tuning, true);
    if (!harmful && !starving)
        text_add(text, "No back-off is best: no setting gains as much as 1%%.");
    else
        text_add(text, "No back-off was found that is both faster and safe to ship.");
    if (harmful)
        text_add(text, " One is %s at this load, but %s; --this-load allows it.",
                 speed_of(harmful->score.worst / none->score.worst).text,
                 harmful->loses ? word_of("keeps %.0f%% of the throughput at a lighter one",
                                          floor(100 * backoff_worst_share(harmful)))
                                      .text
                                : "gains nothing with more threads");
    if (starving)
        text_add(text, " %s is %s, but starves threads; --allow-starvation allows it.",
                 harmful ? "Another" : "One",
                 speed_of(starving->score.worst / none->score.worst).text);
    if (none->unfair)
        text_add(text, " The loop starves threads as it is.");
    else if (tuning->scaling.threads > 1 && tuning->scaling.alone > 0 &&
             !is_contended(tuning->scaling))
        text_add(text, " The threads lose little to each other at this load.");
}

static void add_choice(struct text *text, const struct tuning *tuning,
                       const struct scenario *winner) {
    const struct candidate *best = &tuning->ranking[tuning->best],
                           *none = &tuning->ranking[tuning->baseline];
    double own = own_gain(tuning), worst = best->score.worst / none->score.worst;
    text_add(text, "Use the \"%s\" back-off (%s): the loop is then %s%s", best->family->name,
             backoff_parameters(best->setting, timebase_of(winner)).text, speed_of(own).text,
             tuning->points > 1 ? ", on average over the range" : "");
    if (worst > 1.05 * own)
        text_add(text, ", and %s from the worst start", results_gain(worst).text);
    text_add(text, ".%s",
             best->unfair ? " It starves threads."
             : none->unfair && best->score.fairness >= FAIR_INDEX
                 ? " It also stops threads from starving."
                 : "");
    if (!best->unfair && best->score.fairness < fmin(FAIR_INDEX, none->score.fairness))
        text_add(text, " The threads' shares are uneven, but the slowest does more than the "
                       "average thread did without it.");
    if (winner->loops.count > 1 && best->setting.parallel > 0 && winner->detail != DETAIL_CODE)
        text_add(text, " Pause once in each pass, before loop %d, counted from 0.",
                 winner->backoff.parallel_loop);
}

static void add_other_loads(struct text *text, const struct tuning *tuning,
                            struct timebase timebase) {
    const struct candidate *best = &tuning->ranking[tuning->best];
    struct load_gain lighter = best->lighter, doubled = best->doubled;
    double percent = floor(100 * backoff_worst_share(best));
    if (tuning->this_load && (best->loses || best->fades))
        text_add(text, " That holds for this load only.");
    if (lighter.threads > 0 && percent >= 99)
        text_add(text, " It loses nothing at lighter loads.");
    else if (lighter.threads > 0)
        text_add(text,
                 " At lighter loads it keeps %s %.0f%% of the throughput without back-off; the "
                 "worst is %d thread%s with %s of parallel work.",
                 best->loses ? "as little as" : "at least", percent, lighter.threads,
                 plural(lighter.threads), quantity_time(timebase, lighter.pw).text);
    if (doubled.threads > 0)
        text_add(text, " On %d threads it is %s.", doubled.threads, speed_of(doubled.gain).text);
    else
        text_add(text, " More threads were not tried, since the scenario cannot run with them.");
}

static void add_no_cure(struct text *text, const struct tuning *tuning) {
    struct tuned_scaling scaling = tuning->scaling;
    text_add(text, " Back-off is not the %scure here: %s%d threads ",
             own_gain(tuning) < SMALL_GAIN ? "" : "whole ",
             tuning->best == tuning->baseline ? "" : "even with it, ", scaling.threads);
    if (has_collapsed(scaling))
        text_add(text, "are %.0f%% slower than %d.", 100 * (1 - scaling.given / scaling.peak),
                 scaling.peak_threads);
    else
        text_add(text, "do only %.1f times the work of one.", scaling.given / scaling.alone);
    text_add(text, " `lfsim alternatives` compares other designs, such as locks.");
}

static void add_give_up(struct text *text, const struct tuning *tuning) {
    const struct candidate *best = &tuning->ranking[tuning->best],
                           *none = &tuning->ranking[tuning->baseline];
    text_add(text, " Every setting keeps the scenario's give_up of %" PRId64 ", and %.1f%% of the ",
             best->setting.give_up, 100 * best->score.given_up);
    text_add(text, "operations give up");
    if (best != none)
        text_add(text, ", against %.1f%% without back-off", 100 * none->score.given_up);
    text_add(text, ".");
}

void backoff_verdict_add(struct text *text, const struct tuning *tuning,
                         const struct scenario *winner) {
    if (tuning->best == tuning->baseline) {
        add_no_backoff(text, tuning);
    } else {
        add_choice(text, tuning, winner);
        add_other_loads(text, tuning, timebase_of(winner));
    }
    if (tuning->ranking[tuning->best].score.is_too_short)
        text_add(text,
                 " The runs were too short for the longest wait, so check this with `lfsim run`.");
    if (tuning->loads_failed > 0)
        text_add(text,
                 " %d other load%s could not be checked, since the run fails there even "
                 "without back-off.",
                 tuning->loads_failed, plural(tuning->loads_failed));
    if (tuning->ranking[tuning->best].setting.give_up > 0)
        add_give_up(text, tuning);
    if (tuning->never_backs_off)
        text_add(text, " The code never called lfsim_backoff, so only a pause between operations "
                       "was tried; call it after each failure to try the rest.");
    if (backoff_is_no_cure(tuning))
        add_no_cure(text, tuning);
}
