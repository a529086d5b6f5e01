#include "cures.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_PADDED = 3, MOST_UNCONTENDED = 2, MOST_CURES = MOST_PADDED + MOST_UNCONTENDED };

/* Below these shares of the time, and of the waiting, a cure could gain little. */
static const double LEAST_WAITING = 0.05, LEAST_PADDED = 0.05, LEAST_UNCONTENDED = 0.2;

struct trials {
    struct cure_trial trial;
    struct cure *cures;
    int count;
    struct error failures[MOST_CURES];
};

static int choose_cures(const struct profile *profile, struct cure cures[MOST_CURES]) {
    int padded = 0, uncontended = 0;
    if (profile_waiting_at_sites(profile) < LEAST_WAITING)
        return 0;
    for (struct profile_line *it = profile->lines; it < profile->lines + profile->line_count;
         it++) {
        double share = it->wait_share;
        if (it->padding.kind == CURE_PAD && share >= LEAST_PADDED && padded < MOST_PADDED)
            cures[padded++ + uncontended] = (struct cure){CURE_PAD, it, NAN};
        if ((it == profile->lines || share >= LEAST_UNCONTENDED) && it->transfers > 0 &&
            uncontended < MOST_UNCONTENDED)
            cures[padded + uncontended++] = (struct cure){CURE_UNCONTENDED, it, NAN};
    }
    return padded + uncontended;
}

bool cures_are_worth_trying(const struct profile *profile) {
    return choose_cures(profile, (struct cure[MOST_CURES]){0}) > 0;
}

static bool try_cure(void *context, int64_t index, struct monitor monitor, struct error *error) {
    struct trials *trials = context;
    struct cure *cure = &trials->cures[index];
    struct error *failure = &trials->failures[index];
    struct line_cure change = cure->line->padding;
    change.kind = cure->kind;
    if (trials->trial.run(trials->trial.context, change, monitor, &cure->gain, failure))
        return true;
    cure->gain = NAN;
    if (failure->kind == ERROR_INTERRUPTED)
        *error = *failure;
    return failure->kind != ERROR_INTERRUPTED;
}

static int best_first(const void *a, const void *b) {
    const struct cure *x = a, *y = b;
    if (x->gain != y->gain)
        return x->gain < y->gain ? 1 : -1;
    return x->kind != y->kind ? (int)x->kind - (int)y->kind
                              : (x->line > y->line) - (x->line < y->line);
}

bool cures_try(struct profile *profile, struct pool *pool, struct cure_trial trial,
               struct parallelism parallelism, struct error *error) {
    struct trials trials = {.trial = trial, .cures = POOL_NEW(pool, struct cure, MOST_CURES)};
    trials.count = choose_cures(profile, trials.cures);
    if (trials.count > 0) {
        parallelism.monitor = monitor_activity(parallelism.monitor, "trying cures");
        if (!parallel_run(parallelism, (struct tasks){trials.count, &trials, .run = try_cure},
                          error))
            return false;
    }
    profile->has_tried_cures = true;
    profile->cures = trials.cures;
    for (int i = 0; i < trials.count; i++) {
        struct cure cure = trials.cures[i];
        if (trials.failures[i].kind != ERROR_NONE)
            monitor_warn(
                parallelism.monitor, "the run with %s %s failed: %s", excerpt(cure.line->name).text,
                cure.kind == CURE_PAD ? "padded" : "uncontended", trials.failures[i].message);
        if (!isfinite(cure.gain))
            continue;
        cure.line->false_sharing |= cure.kind == CURE_PAD && cure.gain >= WORTHWHILE_GAIN;
        profile->cures[profile->cure_count++] = cure;
    }
    qsort(profile->cures, (size_t)profile->cure_count, sizeof *profile->cures, best_first);
    return true;
}

/* A faster run may have ended before its first time slice or sleep did. */
static bool ended_too_soon(const struct outcome *cured, const struct outcome *original) {
    return cured->length.is_too_short && !original->length.is_too_short;
}

/* After as many operations as the original's warm-up had, it does a part of the rest. A gain needs
 * less precision than a throughput. */
static bool rerun_scenario(void *context, struct line_cure change, struct monitor monitor,
                           double *gain, struct error *error) {
    enum { PART = 5, FEWEST = 20000, FEWEST_FOR_A_THREAD = 100, MOST_SLOWDOWN = 4 };
    enum { ENOUGH_ACCESSES = 1000000, MOST_OPERATIONS = 10000000 };
    const struct outcome *original = context;
    struct scenario scenario = original->scenario;
    struct outcome cured;
    int64_t measured = original->profile.operations,
            warmup = larger(0, original->totals.successes - measured),
            enough = larger(FEWEST, FEWEST_FOR_A_THREAD * scenario.threads);
    scenario.stop.is_settled = true;
    /* A third of the run must leave the warm-up well behind. */
    scenario.stop.enough_accesses =
        warmup < measured / 10 && warmup < enough / 10 ? ENOUGH_ACCESSES : 0;
    scenario.warmup = (struct extent){.time = UNSET, .successes = warmup};
    scenario.stop.at = (struct extent){
        .time = MOST_SLOWDOWN * smaller(original->end, MAX_TIME / 2 / MOST_SLOWDOWN),
        .successes = warmup + smaller(measured, larger(measured / PART, enough))};
    struct simulation how = {.monitor = monitor, .cure = change};
    if (!simulate(&scenario, how, &cured, error))
        return false;
    if (ended_too_soon(&cured, original)) {
        ticks_t wait = (ticks_t)ceil(cured.length.wait.ticks);
        outcome_free(&cured);
        scenario.warmup = (struct extent){.time = wait, .successes = UNSET};
        scenario.stop.at = (struct extent){.time = larger(original->end, (2 + FEWEST_WAITS) * wait),
                                           .successes = MOST_OPERATIONS};
        scenario.stop.enough_accesses = 0;
        if (!simulate(&scenario, how, &cured, error))
            return false;
    }
    *gain = ended_too_soon(&cured, original)
                ? NAN
                : cured.summary.throughput / original->summary.throughput;
    outcome_free(&cured);
    return true;
}

bool cures_try_on_outcome(struct outcome *outcome, struct parallelism parallelism,
                          struct error *error) {
    if (outcome->scenario.detail != DETAIL_CODE)
        return true;
    outcome->profile.has_tried_cures = true;
    return outcome->profile.operations <= 0 ||
           cures_try(&outcome->profile, &outcome->pool,
                     (struct cure_trial){rerun_scenario, outcome}, parallelism, error);
}
