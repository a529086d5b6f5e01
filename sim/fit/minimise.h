/* The search for the knobs with the least misfit. */
#pragma once

#include "base/parallel.h"
#include "residuals.h"

struct search_point {
    double x[FIT_PARAMETERS];
    bool exclusive_read;
    double loss;
};

/* The result does not depend on the crew's size. */
bool minimise_residuals(const struct parameter_space *space, struct fit_problem fit_problem,
                        struct parallelism parallelism, struct search_point *best,
                        struct error *error);
