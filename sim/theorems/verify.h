/* Holds the paper's statements against many executions, or against one scenario's. */
#pragma once

#include "base/parallel.h"
#include "test_case.h"

#include "statements.h"

struct check {
    int64_t cases, violations;
    struct test_case example; /* the first violation, shrunk; no threads if there is none to give */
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

/* The scenario's own execution, and the even seeds for its lengths. */
bool verify_scenario(const struct scenario *scenario, struct monitor monitor,
                     struct verification *verification, struct error *error);
