/* Tries a coarse logarithmic grid for each family of back-off, then ever smaller steps around the
 * family's best setting. */
#include "score_backoff.h"

#include "analysis/theory.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* A gain smaller than this is within the noise of the simulations, and not worth the code. */
static const double LEAST_GAIN = 1.01;

static const struct family {
    const char *name;
    enum policy policy;
    bool model, pause;
} FAMILIES[FAMILY_COUNT] = {
    {"none", POLICY_NONE, false, false},
    {"constant", POLICY_CONSTANT, false, false},
    {"pause", POLICY_NONE, false, true},
    {"model", POLICY_NONE, true, false},
    {"linear", POLICY_LINEAR, false, false},
    {"exponential", POLICY_EXPONENTIAL, false, false},
    {"model + constant", POLICY_CONSTANT, true, false},
    {"model + exponential", POLICY_EXPONENTIAL, true, false},
};

enum { MOST_CANDIDATES = 512, REFINEMENTS = 3, CONSTANT_FAMILY = 1 };

struct search {
    struct tune_plan plan;
    double shortest, longest; /* the range of delays that are tried */
    double margin;            /* added to the best pause */
    struct code_pilot pilots[MOST_TUNED_POINTS];
    bool beyond_model;
    bool backs_off; /* at some point, a delay after a failure has an effect */
    enum round round;
    struct candidate candidates[MOST_CANDIDATES];
    int families[MOST_CANDIDATES], count;
    struct candidate family_best[FAMILY_COUNT];
    int64_t simulations;
};

/* The model does not describe every scenario, and code waits after a failure only in
 * lfsim_backoff. */
static bool applies(const struct search *search, int family) {
    return !(FAMILIES[family].model && search->beyond_model) &&
           (FAMILIES[family].policy == POLICY_NONE || search->backs_off);
}

static double two_digits(double value) {
    return value > 0 ? strtod(word_of("%.2g", value).text, NULL) : 0;
}

static void propose(struct search *search, int family, struct setting setting) {
    setting.step = two_digits(fmin(setting.step, search->longest));
    setting.max = setting.policy > POLICY_CONSTANT
                      ? two_digits(fmin(fmax(setting.max, 2 * setting.step), 2 * search->longest))
                      : 0;
    setting.parallel = two_digits(setting.parallel);
    if (search->count == MOST_CANDIDATES || !applies(search, family))
        return;
    search->families[search->count] = family;
    search->candidates[search->count++] =
        (struct candidate){FAMILIES[family].name, .setting = setting};
}

static void propose_grid(struct search *search, int family) {
    struct setting setting = {FAMILIES[family].policy, .model = FAMILIES[family].model};
    if (setting.policy == POLICY_NONE && !FAMILIES[family].pause) {
        propose(search, family, setting);
        return;
    }
    double factor = FAMILIES[family].pause ? 2 : 4;
    for (int i = 0; search->shortest * pow(factor, i - 1) < search->longest; i++) {
        *(FAMILIES[family].pause ? &setting.parallel : &setting.step) =
            search->shortest * pow(factor, i);
        for (int cap = 8; cap <= (setting.policy > POLICY_CONSTANT ? 128 : 8); cap *= 16) {
            for (int jitter = 0; jitter <= (setting.policy != POLICY_NONE); jitter++) {
                setting.max = cap * setting.step;
                setting.jitter = jitter;
                propose(search, family, setting);
            }
        }
    }
}

/* A delay of about a retry can put a thread into step with the others, after which none fails.
 * That optimum is too narrow for the coarse grid. */
static void propose_retry_length_delays(struct search *search, int family) {
    enum { STEPS_PER_DOUBLING = 8, DOUBLINGS = 3 };
    for (int i = 0; i <= STEPS_PER_DOUBLING * DOUBLINGS; i++)
        propose(search, family,
                (struct setting){POLICY_CONSTANT, .step = 3 * search->shortest *
                                                          exp2((double)i / STEPS_PER_DOUBLING)});
}

static void propose_near(struct search *search, int family, double factor) {
    struct setting best = search->family_best[family].setting;
    for (int side = -1; side <= 1; side += 2) {
        struct setting longer = best, capped = best;
        longer.step *= pow(factor, side);
        longer.parallel *= pow(sqrt(factor), side);
        capped.max *= pow(factor, side);
        if (best.step > 0 || best.parallel > 0)
            propose(search, family, longer);
        if (best.max > 0)
            propose(search, family, capped);
    }
    best.jitter = best.jitter == 0.5 ? 0.25 : 0.5;
    if (best.step > 0)
        propose(search, family, best);
}

static void propose_family_best(struct search *search, int family) {
    struct setting setting = search->family_best[family].setting;
    setting.parallel += FAMILIES[family].pause ? search->margin : 0;
    propose(search, family, setting);
}

static bool run_candidate(void *context, int64_t index, struct monitor monitor,
                          struct error *error) {
    struct search *search = context;
    struct candidate *it = &search->candidates[index];
    return score_backoff(search->plan, it->setting, search->round, monitor, &it->score, error);
}

/* The search is stricter by a margin, so that the setting that it picks is still fair on other
 * seeds. */
static bool is_unfair(const struct search *search, struct score score) {
    struct score none = search->family_best[0].score;
    double margin = search->round == ROUND_SEARCH ? 0.03 : 0;
    bool no_worse = score.least_share > 0 && score.least_share >= none.least_share &&
                    score.fairness >= none.fairness;
    return !no_worse &&
           (score.fairness < FAIR_INDEX + margin || score.least_share < FAIR_SHARE + margin);
}

/* Scores the proposed candidates, and updates each family's best. In the first and the last round
 * the first candidate is no back-off, which is the reference for fairness. */
static bool score_round(struct search *search, struct parallelism parallelism,
                        struct error *error) {
    if (!parallel_run(parallelism, (struct tasks){search->count, search, .run = run_candidate},
                      error))
        return false;
    for (int i = 0; i < search->count; i++) {
        struct candidate *it = &search->candidates[i],
                         *incumbent = &search->family_best[search->families[i]];
        if (search->families[i] == 0)
            *incumbent = *it;
        it->unfair = is_unfair(search, it->score);
        bool fairer = !search->plan.allow_starvation && it->unfair != incumbent->unfair;
        if (!incumbent->family || search->families[i] == 0 || search->round == ROUND_CONFIRM ||
            (fairer ? incumbent->unfair : it->score.worst > incumbent->score.worst))
            *incumbent = *it;
    }
    search->simulations += search->count * score_simulations(search->plan, search->round);
    search->count = 0;
    return true;
}

/* The delays range from an eighth of a retry to many times the length of one retry by every
 * thread. For code, a pilot run gives both lengths. */
static bool widen_range(struct search *search, const struct scenario *scenario,
                        struct code_pilot *pilot, struct monitor monitor, struct error *error) {
    double retry = theory_in_units(scenario).ideal.rlw, turn = retry;
    if (scenario->detail == DETAIL_CODE) {
        if (!code_pilot_run(scenario, monitor, pilot, error))
            return false;
        turn = scenario_units(scenario, pilot->operation_interval);
        retry = fmin(turn, scenario_units(scenario, pilot->attempt));
    }
    search->beyond_model |= scenario_beyond_model(scenario) != NULL;
    search->backs_off |= scenario->detail != DETAIL_CODE || pilot->backs_off;
    search->shortest = fmin(search->shortest, retry / 8);
    /* Throughput falls sharply just below the best pause, and a real machine's latencies drift,
     * so the advice adds a margin. */
    if (scenario->machine.memory == MEMORY_COHERENT && scenario->machine.coherence.noise > 0)
        search->margin = retry / 20;
    search->longest = fmax(search->longest, turn * fmax(256, 16 * scenario->threads));
    return true;
}

static bool set_range(struct search *search, struct monitor monitor, struct error *error) {
    struct document bare = document_copy(search->plan.document);
    bare.fine_ticks = true;
    cJSON_DeleteItemFromObjectCaseSensitive(bare.root, "backoff");
    search->shortest = INFINITY;
    bool ok = true;
    for (int64_t point = 0; ok && point < grid_points(search->plan.grid); point++) {
        struct scenario scenario = {0};
        ok = grid_scenario(search->plan.grid, &bare, point, &scenario, error) &&
             widen_range(search, &scenario, &search->pilots[point], monitor, error);
        scenario_free(&scenario);
    }
    search->shortest = fmax(search->shortest, search->longest * 1e-7);
    document_free(&bare);
    return ok;
}

/* A family can be recommended if it is faster than no back-off from the worst start, or if it is as
 * fast and cures starvation. */
static bool is_eligible(const struct search *search, int family) {
    const struct candidate *it = &search->family_best[family], *none = &search->family_best[0];
    bool must_be_fair = !search->plan.allow_starvation,
         cures = must_be_fair && none->unfair && it->score.fairness >= FAIR_INDEX;
    return applies(search, family) && !(it->unfair && must_be_fair) &&
           it->score.throughput * LEAST_GAIN >= none->score.throughput &&
           it->score.worst > none->score.worst * (cures ? 1 / LEAST_GAIN : LEAST_GAIN);
}

/* Among the families that are about as fast as the fastest, picks the simplest, unless another has
 * under half its latency. */
static int recommended_family(const struct search *search) {
    const struct candidate *family_best = search->family_best;
    double fastest = 0;
    int chosen = 0;
    for (int family = 1; family < FAMILY_COUNT; family++)
        if (is_eligible(search, family))
            fastest = fmax(fastest, family_best[family].score.worst);
    for (int family = 1; family < FAMILY_COUNT; family++)
        if (is_eligible(search, family) &&
            family_best[family].score.worst * LEAST_GAIN >= fastest &&
            (chosen == 0 ||
             2 * family_best[family].score.latency_p99 < family_best[chosen].score.latency_p99))
            chosen = family;
    return chosen;
}

static void rank(const struct search *search, struct tuning *tuning) {
    int chosen = recommended_family(search);
    for (int family = 0; family < FAMILY_COUNT; family++) {
        double worst = search->family_best[family].score.worst;
        int place = 0;
        if (!applies(search, family))
            continue;
        tuning->count++;
        for (int other = 0; other < FAMILY_COUNT; other++)
            if (applies(search, other))
                place += other < family ? search->family_best[other].score.worst >= worst
                                        : search->family_best[other].score.worst > worst;
        tuning->ranking[place] = search->family_best[family];
        tuning->best = family == chosen ? place : tuning->best;
        tuning->baseline = family == 0 ? place : tuning->baseline;
    }
    tuning->simulations = search->simulations;
    tuning->pause_only = !search->backs_off;
    for (int point = 0; point < MOST_TUNED_POINTS; point++)
        code_assumptions_merge(&tuning->assumptions, search->pilots[point].assumptions);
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
    const cJSON *own = json_member(plan.document->root, "backoff");
    *tuning = (struct tuning){.drops_give_up = json_member(own, "give_up") != NULL};
    if (!tune_check(plan.document, error))
        return false;
    if (grid_points(plan.grid) > MOST_TUNED_POINTS)
        return BAD_INPUT(error,
                         "--vary: %" PRId64
                         " points are more than the limit of %d for tuning; use a larger step",
                         grid_points(plan.grid), MOST_TUNED_POINTS);
    struct search *search = NEW(struct search, 1);
    search->plan = plan;
    search->plan.pilots = search->pilots;
    bool ok = set_range(search, parallelism.monitor, error);
    for (int pass = 0; ok && pass <= REFINEMENTS + 1; pass++) {
        search->round = pass > REFINEMENTS ? ROUND_CONFIRM : ROUND_SEARCH;
        for (int family = 0; family < FAMILY_COUNT; family++) {
            if (pass == 0)
                propose_grid(search, family);
            else if (pass <= REFINEMENTS)
                propose_near(search, family, pow(4, pow(0.5, pass)));
            else
                propose_family_best(search, family);
        }
        if (pass == 0)
            propose_retry_length_delays(search, CONSTANT_FAMILY);
        ok = score_round(search, parallelism, error);
    }
    if (ok)
        rank(search, tuning);
    free(search);
    return ok;
}
