#include "verify.h"

#include "analysis/resolve.h"

#include <stdlib.h>

struct findings {
    enum finding of[STATEMENT_COUNT];
};

/* `only` is one statement, or UNSET for all. */
static bool check(const struct scenario *scenario, enum wording wording, int only,
                  struct monitor monitor, struct findings *findings, struct error *error) {
    struct execution execution;
    bool ok = execution_record(scenario, monitor, &execution, error);
    for (int i = 0; i < STATEMENT_COUNT; i++)
        findings->of[i] = ok && (only == UNSET || only == i)
                              ? STATEMENTS[i].check(&execution, wording)
                              : FINDING_SILENT;
    execution_free(&execution);
    /* A judge that was interrupted is silent, and must not pass for one that had nothing to say. */
    return ok && monitor_continue(monitor, -1, error);
}

static void record(struct verification *verification, const struct findings *findings,
                   const struct test_case *test_case) {
    verification->executions++;
    for (int i = 0; i < STATEMENT_COUNT; i++) {
        struct check *check = &verification->checks[i];
        check->cases += findings->of[i] != FINDING_SILENT;
        if (findings->of[i] == FINDING_VIOLATED && check->violations++ == 0 && test_case)
            check->example = *test_case;
    }
}

struct violation {
    int statement;
    enum wording wording;
    struct monitor monitor;
};

static bool still_violates(struct test_case test_case, void *context) {
    const struct violation *violation = context;
    struct loop loops[TEST_CASE_LOOPS];
    struct scenario scenario = test_case_scenario(&test_case, loops);
    struct findings findings;
    return check(&scenario, violation->wording, violation->statement, violation->monitor, &findings,
                 &(struct error){0}) &&
           findings.of[violation->statement] == FINDING_VIOLATED;
}

static void shrink_examples(struct verification *verification, struct monitor monitor) {
    for (int i = 0; i < STATEMENT_COUNT; i++)
        if (verification->checks[i].example.threads)
            test_case_shrink(&verification->checks[i].example, still_violates,
                             &(struct violation){i, verification->wording, monitor});
}

struct measured_sweeps {
    struct verify_plan plan;
    struct test_case *grid;
    int grid_size;
    struct findings *findings; /* TASK_WINDOW of them */
    struct verification *verification;
};

static struct test_case test_case_at(const struct measured_sweeps *verify_run, int64_t index) {
    return index < verify_run->grid_size
               ? verify_run->grid[index]
               : test_case_random(verify_run->plan.seed, (int)index - verify_run->grid_size);
}

static bool run_test_case(void *context, int64_t index, struct monitor monitor,
                          struct error *error) {
    const struct measured_sweeps *verify_run = context;
    struct test_case test_case = test_case_at(verify_run, index);
    struct loop loops[TEST_CASE_LOOPS];
    struct scenario scenario = test_case_scenario(&test_case, loops);
    return check(&scenario, verify_run->verification->wording, UNSET, monitor,
                 &verify_run->findings[index % TASK_WINDOW], error);
}

static bool deliver(void *context, int64_t index, struct error *error) {
    (void)error;
    const struct measured_sweeps *verify_run = context;
    struct test_case test_case = test_case_at(verify_run, index);
    record(verify_run->verification, &verify_run->findings[index % TASK_WINDOW], &test_case);
    return true;
}

bool verify_test_cases(struct verify_plan plan, struct parallelism parallelism,
                       struct verification *verification, struct error *error) {
    struct measured_sweeps verify_run = {plan, .findings = NEW(struct findings, TASK_WINDOW),
                                         .verification = verification};
    if (plan.exhaustive)
        verify_run.grid = test_cases_exhaustive(&verify_run.grid_size);
    bool ok = parallel_run(parallelism,
                           (struct tasks){verify_run.grid_size + plan.random_cases, &verify_run,
                                          run_test_case, deliver},
                           error);
    if (ok)
        shrink_examples(verification, parallelism.monitor);
    free(verify_run.grid);
    free(verify_run.findings);
    return ok;
}

static bool verify_start(struct scenario scenario, struct start start, struct monitor monitor,
                         struct verification *verification, struct error *error) {
    struct pool pool = {0};
    struct findings findings;
    struct test_case test_case;
    scenario.start = start;
    scenario = resolve(&scenario, &pool);
    bool ok = check(&scenario, verification->wording, UNSET, monitor, &findings, error);
    if (ok)
        record(verification, &findings, test_case_of(&scenario, &test_case) ? &test_case : NULL);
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
