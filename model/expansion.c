#include "expansion.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_sf_lambert.h>
#include <math.h>

double expansion_slope(struct retry_shape retry, double e) {
    double held = retry.cas * retry.cc;
    return held * (held / 2 + e) / (retry.rlw + e);
}

/* W(exp(y)). Where exp(y) would overflow, the leading terms of the series are within 10^-4. */
static double lambert_of_exp(double y) {
    gsl_sf_result w;
    if (y < 500 && gsl_sf_lambert_W0_e(exp(y), &w) == GSL_SUCCESS)
        return w.val;
    return y > 1 ? y - log(y) : exp(y);
}

/* Solves e + a ln(1 + 2e/c) = c surplus, with c = cas cc and a = rlw - c/2. */
double expansion_of(struct retry_shape retry, double surplus) {
    double c = retry.cas * retry.cc, a = retry.rlw - c / 2;
    if (c <= 0 || surplus <= 0)
        return 0;
    double e = fmax(0, a * lambert_of_exp(log(c / (2 * a)) + c * (surplus + 0.5) / a) - c / 2);
    /* Subtracting c/2 loses digits where e is tiny; Newton's method restores them. */
    for (int i = 0; i < 4; i++) {
        double step = (e + a * log1p(2 * e / c) - c * surplus) / (1 + a / (c / 2 + e));
        e -= step;
        if (fabs(step) <= 1e-9 * e)
            break;
    }
    return e;
}
