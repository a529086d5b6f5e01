#include "expansion.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_sf_lambert.h>
#include <math.h>

/* The mean wait that two retries cause each other, given that their CASes meet. */
static double collision_cost(struct retry_shape retry) {
    return (retry.cas - 0.5) * retry.cc;
}

double expansion_slope(struct retry_shape retry, double e) {
    return retry.cas * retry.cc * (collision_cost(retry) + e) / (retry.rlw + e);
}

/* W(exp(y)). Where exp(y) would overflow, the leading terms of the series are within 10^-4. */
static double lambert_of_exp(double y) {
    gsl_sf_result w;
    if (y < 500 && gsl_sf_lambert_W0_e(exp(y), &w) == GSL_SUCCESS)
        return w.val;
    return y > 1 ? y - log(y) : exp(y);
}

/* Solves e + a ln(1 + e/b) = c surplus, with b the collision's cost, c = cas cc and a = rlw - b. */
double expansion_of(struct retry_shape retry, double surplus) {
    double b = collision_cost(retry), c = retry.cas * retry.cc, a = retry.rlw - b;
    if (c <= 0 || surplus <= 0)
        return 0;
    double e = fmax(0, a * lambert_of_exp(log(b / a) + (c * surplus + b) / a) - b);
    /* Subtracting b loses digits where e is tiny; Newton's method restores them. */
    for (int i = 0; i < 4; i++) {
        double step = (e + a * log1p(e / b) - c * surplus) / (1 + a / (b + e));
        e -= step;
        if (fabs(step) <= 1e-9 * e)
            break;
    }
    return e;
}
