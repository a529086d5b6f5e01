/* How badly a machine explains some measurements. */
#pragma once

#include "fit_parameters.h"

#include "base/monitor.h"

/* Each row is off by two residuals, of its throughput and of its failures, in standard errors. */
enum { RESIDUALS_PER_ROW = 2 };

struct fit_problem {
    const struct observation *const *rows;
    int count;
    int effort; /* multiplies the length of each simulation */
    struct monitor monitor;
};

/* Every call uses the same random numbers, so that differences come from the machine alone.
 * `throughputs` may be NULL. */
bool residuals_of(struct fit_problem fit_problem, struct latencies latencies, double *residuals,
                  double *throughputs, struct error *error);

/* Squares for small residuals, and linear for large ones, so that no odd row rules the fit. */
double residuals_loss(const double *residuals, int count);
