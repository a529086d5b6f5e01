/* The search for the knobs with the least misfit. */
#pragma once

#include "misfit.h"
#include "parallel.h"

struct descent {
    double x[KNOBS];
    bool exclusive_read;
    double loss;
};

/* The result does not depend on the crew's size. */
bool descend(const struct knobs *knobs, struct misfit misfit, struct crew crew,
             struct descent *best, struct error *error);
