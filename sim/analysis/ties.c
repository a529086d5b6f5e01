#include "ties.h"

#include "scenario/code.h"
#include "scenario/machine/machine.h"
#include "scenario/steps.h"
#include "scenario/work.h"

#include <math.h>

/* Enough for a verdict, and quick. */
static const double PRECISION = 0.01;
enum { QUICK_CHECK_ATTEMPTS = 4000000 };

/* Under full contention the cap still gives each thread some 200 successes. */
static void use_default_length(struct scenario *scenario) {
    scenario->stop.at = scenario->warmup = extent_unset();
    scenario->stop.precision = fmax(scenario->stop.precision, PRECISION);
    if (scenario->stop.max_attempts == UNSET)
        scenario->stop.max_attempts =
            smaller(attempt_cap(scenario), run_budget(scenario, BUDGET_TIE_CHECK));
}

/* The paper's memories have no noise of their own, so a part of each read moves into the critical
 * work, and varies there about the same mean. */
static void vary_reads(struct scenario *scenario, struct pool *pool) {
    ticks_t rc = scenario->machine.rc, spread = larger(1, llround(ASSUMED_NOISE * (double)rc));
    struct loop *loops = POOL_NEW(pool, struct loop, scenario->loops.count);
    for (int i = 0; i < scenario->loops.count; i++) {
        loops[i] = scenario->loops.items[i];
        if (work_is_random(&loops[i].cw))
            continue;
        ticks_t cw = llround(work_mean(&loops[i].cw));
        loops[i].cw =
            (struct work){.dist = DIST_UNIFORM, .mean = UNSET, .min = cw, .max = cw + 2 * spread};
        scenario->machine.rc = larger(0, rc - spread);
    }
    scenario->loops.items = loops;
}

bool simulate_with_noise(const struct scenario *scenario, struct monitor monitor,
                         struct summary *summary, struct error *error) {
    struct pool pool = {0};
    struct scenario noisy = *scenario;
    if (noisy.machine.memory == MEMORY_COHERENT) {
        noisy.machine.coherence.noise = ASSUMED_NOISE;
        noisy.machine.coherence.hold_noise = ASSUMED_HOLD_NOISE;
    } else {
        vary_reads(&noisy, &pool);
    }
    use_default_length(&noisy);
    struct figures figures;
    bool ok = simulate_figures(&noisy, monitor, &figures, error);
    if (ok)
        *summary = figures.summary;
    pool_free(&pool);
    return ok;
}

/* The noisy run may be longer than the scenario's own. That every thread wins in it shows a tie
 * only if some thread starves in a noiseless run of the default length too. */
static bool starves_without_stop(const struct scenario *scenario, struct monitor monitor,
                                 bool *starves, struct error *error) {
    struct scenario endless = *scenario;
    struct figures figures;
    *starves = true;
    if (!extent_is_set(scenario->stop.at))
        return true;
    use_default_length(&endless);
    if (!simulate_figures(&endless, monitor, &figures, error))
        return false;
    *starves = figures.summary.starved > 0;
    return true;
}

/* Only constant times can lock into a slow cycle. */
static bool may_collapse(const struct scenario *scenario, const struct summary *exact) {
    return !scenario_is_random(scenario) && exact->failures_per_success >= 1;
}

static bool rerun(const struct scenario *scenario, const struct summary *exact,
                  struct monitor monitor, struct tie_check *check, struct error *error) {
    *check = (struct tie_check){.was_run = true};
    if (!simulate_with_noise(scenario, monitor, &check->noisy, error))
        return false;
    check->collapse_is_tie = may_collapse(scenario, exact) &&
                             exact->throughput < COLLAPSED_SHARE * check->noisy.throughput;
    return exact->starved == 0 || check->noisy.starved > 0 ||
           starves_without_stop(scenario, monitor, &check->starvation_is_tie, error);
}

bool ties_check(const struct scenario *scenario, const struct summary *exact,
                struct monitor monitor, struct tie_check *check, struct error *error) {
    bool is_doubtful = exact->starved > 0 || may_collapse(scenario, exact);
    *check = (struct tie_check){0};
    return !is_doubtful || !machine_lacks_noise(&scenario->machine) ||
           rerun(scenario, exact, monitor, check, error);
}

bool ties_try_little_work(const struct scenario *scenario, const struct summary *exact,
                          int64_t operations, struct monitor monitor, struct tie_check *check,
                          struct error *error) {
    enum { FEWEST = 5000, OPERATIONS = 20000, ENOUGH_ACCESSES = 1000000, FAR_APART = 4 };
    if (!scenario->code.name || scenario->threads == 1 || scenario->loops.count != 1 ||
        work_mean(&scenario->loops.items->pw) > 0 || operations < FEWEST)
        return true;
    struct scenario delayed = *scenario;
    struct loop loop = *scenario->loops.items;
    struct figures figures;
    double cycle = scenario_ticks(scenario, code_cost(&scenario->machine, COST_CYCLE));
    loop.pw = work_constant(larger(1, llround(cycle)));
    delayed.loops.items = &loop;
    delayed.warmup = extent_unset();
    delayed.stop.at = (struct extent){.time = UNSET, .successes = smaller(operations, OPERATIONS)};
    delayed.stop.enough_accesses = ENOUGH_ACCESSES;
    if (!simulate_figures(&delayed, monitor, &figures, error))
        return false;
    if (!figures.length.is_too_short && FAR_APART * figures.summary.throughput < exact->throughput)
        check->with_little_work = figures.summary.throughput;
    return true;
}

bool simulate_checking_ties(const struct scenario *scenario, struct simulation how,
                            struct outcome *outcome, struct error *error) {
    if (!simulate(scenario, how, outcome, error))
        return false;
    /* With many threads the check can take far longer than the run, which is then too short to
     * tell. */
    bool is_affordable = run_budget(scenario, BUDGET_TIE_CHECK) <=
                         larger(QUICK_CHECK_ATTEMPTS, outcome->totals.attempts / 8);
    bool starves_at_random = is_affordable && scenario_is_random(scenario) &&
                             outcome->summary.starved > 0 && outcome_tells_starvation(outcome) &&
                             !machine_is_noisy(&scenario->machine);
    bool ok = (starves_at_random ? rerun : ties_check)(scenario, &outcome->summary, how.monitor,
                                                       &outcome->ties, error) &&
              ties_try_little_work(scenario, &outcome->summary, outcome->totals.successes,
                                   how.monitor, &outcome->ties, error);
    if (!ok)
        outcome_free(outcome);
    return ok;
}
