/* The differences between a machine's simulated results and the measurements. */
#pragma once

#include "fit_parameters.h"

#include "base/monitor.h"

/* Each row has two residuals, for its throughput and for its failures, in standard errors. */
enum { RESIDUALS_PER_ROW = 2 };

struct fit_problem {
    const struct observation *const *rows;
    int count;
    int effort; /* multiplies the length of each simulation */
    struct monitor monitor;
    int jobs; /* the rows of code are simulated on so many cores; 0 for all */
};

bool fit_problem_is_code(struct fit_problem problem);

/* Every call uses the same random numbers, so that differences come from the machine alone.
 * `throughputs` may be NULL. */
bool residuals_of(struct fit_problem problem, struct latencies latencies, double *residuals,
                  double *throughputs, struct error *error);

/* The loss is quadratic in small residuals and linear in large ones, so that an outlier cannot
 * dominate the fit. */
double residuals_loss(const double *residuals, int count);
