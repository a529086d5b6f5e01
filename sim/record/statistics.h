/* Estimates from samples, and their 95% confidence intervals. `count` is at least 1. */
#pragma once

struct interval {
    double low, high; /* NaN if there are too few samples */
};

double statistics_mean(double *values, int count);
/* These sort the values. */
double statistics_quantile(double *values, int count, double share);
double statistics_median(double *values, int count);
/* The median's interval, from order statistics, so that it assumes no distribution. */
struct interval statistics_median_interval(double *values, int count);

/* Student's t interval around `centre`, from independent deviations of that estimate. */
struct interval statistics_interval(double centre, const double *samples, int count);
