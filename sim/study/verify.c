#include "verify.h"

#include "analysis/resolve.h"

#include <stdlib.h>

struct rulings {
    enum ruling of[STATEMENT_COUNT];
};

/* `only` is one statement, or UNSET for all. */
static bool judge(const struct scenario *scenario, enum wording wording, int only,
                  struct monitor monitor, struct rulings *rulings, struct error *error) {
    struct evidence evidence;
    bool ok = evidence_gather(scenario, monitor, &evidence, error);
    for (int i = 0; i < STATEMENT_COUNT; i++)
        rulings->of[i] = ok && (only == UNSET || only == i)
                             ? STATEMENTS[i].judge(&evidence, wording)
                             : RULING_SILENT;
    evidence_free(&evidence);
    /* A judge that was interrupted is silent, and must not pass for one that had nothing to say. */
    return ok && monitor_continue(monitor, -1, error);
}

static void record(struct verification *verification, const struct rulings *rulings,
                   const struct trial *trial) {
    verification->executions++;
    for (int i = 0; i < STATEMENT_COUNT; i++) {
        struct check *check = &verification->checks[i];
        check->cases += rulings->of[i] != RULING_SILENT;
        if (rulings->of[i] == RULING_VIOLATED && check->violations++ == 0 && trial)
            check->example = *trial;
    }
}

struct accusation {
    int statement;
    enum wording wording;
    struct monitor monitor;
};

static bool still_violates(struct trial trial, void *context) {
    const struct accusation *accusation = context;
    struct loop loops[TRIAL_LOOPS];
    struct scenario scenario = trial_scenario(&trial, loops);
    struct rulings rulings;
    return judge(&scenario, accusation->wording, accusation->statement, accusation->monitor,
                 &rulings, &(struct error){0}) &&
           rulings.of[accusation->statement] == RULING_VIOLATED;
}

static void shrink_examples(struct verification *verification, struct monitor monitor) {
    for (int i = 0; i < STATEMENT_COUNT; i++)
        if (verification->checks[i].example.threads)
            trial_shrink(&verification->checks[i].example, still_violates,
                         &(struct accusation){i, verification->wording, monitor});
}

struct campaign {
    struct verify_plan plan;
    struct trial *grid;
    int grid_size;
    struct rulings *rulings; /* TASK_WINDOW of them */
    struct verification *verification;
};

static struct trial trial_at(const struct campaign *campaign, int64_t index) {
    return index < campaign->grid_size
               ? campaign->grid[index]
               : trial_random(campaign->plan.seed, (int)index - campaign->grid_size);
}

static bool run_trial(void *context, int64_t index, struct monitor monitor, struct error *error) {
    const struct campaign *campaign = context;
    struct trial trial = trial_at(campaign, index);
    struct loop loops[TRIAL_LOOPS];
    struct scenario scenario = trial_scenario(&trial, loops);
    return judge(&scenario, campaign->verification->wording, UNSET, monitor,
                 &campaign->rulings[index % TASK_WINDOW], error);
}

static bool deliver(void *context, int64_t index, struct error *error) {
    (void)error;
    const struct campaign *campaign = context;
    struct trial trial = trial_at(campaign, index);
    record(campaign->verification, &campaign->rulings[index % TASK_WINDOW], &trial);
    return true;
}

bool verify_trials(struct verify_plan plan, struct crew crew, struct verification *verification,
                   struct error *error) {
    struct campaign campaign = {plan, .rulings = NEW(struct rulings, TASK_WINDOW),
                                .verification = verification};
    if (plan.exhaustive)
        campaign.grid = trials_exhaustive(&campaign.grid_size);
    bool ok = parallel_run(
        crew, (struct tasks){campaign.grid_size + plan.random_cases, &campaign, run_trial, deliver},
        error);
    if (ok)
        shrink_examples(verification, crew.monitor);
    free(campaign.grid);
    free(campaign.rulings);
    return ok;
}

static bool verify_start(struct scenario scenario, struct start start, struct monitor monitor,
                         struct verification *verification, struct error *error) {
    struct pool pool = {0};
    struct rulings rulings;
    struct trial trial;
    scenario.start = start;
    scenario = resolve(&scenario, &pool);
    bool ok = judge(&scenario, verification->wording, UNSET, monitor, &rulings, error);
    if (ok)
        record(verification, &rulings, trial_of(&scenario, &trial) ? &trial : NULL);
    pool_free(&pool);
    return ok;
}

bool verify_scenario(const struct scenario *scenario, struct monitor monitor,
                     struct verification *verification, struct error *error) {
    struct scenario resolved = resolve_backoff(scenario);
    struct theory theory = theory_of(&resolved);
    bool seeds =
        theory_is_exact(scenario) && scenario->loops.count == 1 && retry_ratio_r(theory.z) > 0;
    int most = verification->wording == WORDING_PRINTED
                   ? cyclic_most_failures_as_printed(scenario->threads, theory.z)
                   : theory.range.most;
    bool ok = verify_start(resolved, scenario->start, monitor, verification, error);
    for (int f = theory.range.fewest; ok && seeds && f <= most; f++)
        ok = verify_start(resolved, (struct start){.kind = START_CYCLIC, .cyclic = f}, monitor,
                          verification, error);
    if (ok)
        shrink_examples(verification, monitor);
    return ok;
}
