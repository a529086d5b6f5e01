#include "statistics.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

static const double TAIL = 0.025;

double statistics_mean(double *values, int count) {
    return gsl_stats_mean(values, 1, (size_t)count);
}

double statistics_quantile(double *values, int count, double share) {
    gsl_sort(values, 1, (size_t)count);
    return gsl_stats_quantile_from_sorted_data(values, 1, (size_t)count, share);
}

double statistics_median(double *values, int count) {
    return statistics_quantile(values, count, 0.5);
}

struct interval statistics_median_interval(double *values, int count) {
    gsl_sort(values, 1, (size_t)count);
    int outside = 0;
    while (gsl_cdf_binomial_P((unsigned)outside, 0.5, (unsigned)count) <= TAIL)
        outside++;
    return outside ? (struct interval){values[outside - 1], values[count - outside]}
                   : (struct interval){NAN, NAN};
}

struct interval statistics_interval(double centre, const double *samples, int count) {
    if (count < 2)
        return (struct interval){NAN, NAN};
    double half =
        gsl_cdf_tdist_Qinv(TAIL, count - 1) * gsl_stats_sd(samples, 1, (size_t)count) / sqrt(count);
    return (struct interval){centre - half, centre + half};
}
