/* Expansion: the time that a retry spends waiting for other threads' CASes (Lemma lem.1). */
#pragma once

struct retry_shape {
    double rlw; /* the whole retry without expansion; positive, and at least cas * cc */
    double cc;  /* how long one CAS holds the line; 0 if nothing ever waits */
    int cas;    /* CASes in a retry, 1 or more */
};

/* de/dx, where x is the number of threads in the loop. docs/theory.md derives it for cas > 1. */
double expansion_slope(struct retry_shape retry, double e);

/* e where `surplus` = x - x0 threads are in the loop beyond the onset; 0 if that is not positive.
 */
double expansion_of(struct retry_shape retry, double surplus);
