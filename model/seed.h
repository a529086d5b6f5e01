/* Seeds and their gaps, in whole ticks so that every comparison is exact. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct seed {
    int threads;
    int64_t pw, rlw;
    int64_t *times; /* S_0 <= ... <= S_{P-1}: when each thread starts a retry */
};

/* f(S): the failures after which the first thread's next retry clears the last thread's. */
int64_t seed_failures(struct seed seed);

/* G_n^(k) (Equation eq.gats), for 0 <= n < P, k >= 0, and a period with f failures. */
int64_t seed_gap(struct seed seed, int64_t f, int n, int64_t k);

/* Theorem th.wfs.gap as printed: every gap of order f(S) is in [0, 1) retries. */
bool seed_gaps_fit_as_printed(struct seed seed);
/* Corrected: no gap of order 1 is negative either. */
bool seed_gaps_fit(struct seed seed);

/* S_n of the seed that reaches f (Lemma lem:wt-reach), rounded down. `times` is not used. */
int64_t seed_even_time(struct seed seed, int f, int n);
