/* Checks the paper's statements on many generated executions, or on those of one scenario. */
#pragma once

#include "base/parallel.h"
#include "test_case.h"

#include "statements.h"

struct check {
    int64_t cases, violations;
    struct test_case example; /* the first violation, shrunk; has 0 threads if there is none */
};

struct verification {
    enum wording wording; /* set by the caller, who zeroes the rest */
    int64_t executions;
    struct check checks[STATEMENT_COUNT];
};

struct verify_plan {
    bool exhaustive; /* include the grid of small cases */
    int random_cases;
    int64_t seed;
};

bool verify_test_cases(struct verify_plan plan, struct parallelism parallelism,
                       struct verification *verification, struct error *error);

/* Checks the scenario's own execution, and the even seed of each f that its pw and rlw allow. */
bool verify_scenario(const struct scenario *scenario, struct monitor monitor,
                     struct verification *verification, struct error *error);
