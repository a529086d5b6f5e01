#include "support/support.h"

#include "model/expansion.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>

SUITE(expansion);

static int slope(double x, const double e[], double result[], void *retry) {
    (void)x;
    result[0] = expansion_slope(*(struct retry_shape *)retry, e[0]);
    return GSL_SUCCESS;
}

Test(expansion, the_closed_form_solves_the_differential_equation) {
    struct retry_shape shapes[] = {
        {250, 100, 1}, {100, 100, 1}, {1e6, 1, 1}, {900, 100, 2}, {1600, 100, 16}};
    static const double SURPLUS[] = {1e-6, 0.5, 3, 60, 65536};
    for (int i = 0; i < COUNT_OF(shapes); i++) {
        gsl_odeiv2_system system = {slope, NULL, 1, &shapes[i]};
        gsl_odeiv2_driver *driver =
            gsl_odeiv2_driver_alloc_y_new(&system, gsl_odeiv2_step_rk8pd, 1e-7, 1e-25, 1e-13);
        double x = 0, e = 0;
        for (int j = 0; j < COUNT_OF(SURPLUS); j++) {
            cr_assert(gsl_odeiv2_driver_apply(driver, &x, SURPLUS[j], &e) == GSL_SUCCESS);
            assert_near(expansion_of(shapes[i], SURPLUS[j]), e, 1e-9);
        }
        cr_assert(expansion_of(shapes[i], -1) == 0);
        gsl_odeiv2_driver_free(driver);
    }
}
