#include "seed.h"

int64_t seed_failures(struct seed seed) {
    int64_t excess = seed.times[seed.threads - 1] - seed.times[0] - seed.pw;
    return excess > 0 ? (excess + seed.rlw - 1) / seed.rlw : 0;
}

int64_t seed_gap(struct seed seed, int64_t f, int n, int64_t k) {
    int64_t laps = (k - n + seed.threads - 1) / seed.threads;
    int64_t predecessor =
        seed.times[n - k + laps * seed.threads] - laps * (seed.pw + (1 + f) * seed.rlw);
    return seed.times[n] - predecessor - k * seed.rlw;
}

bool seed_gaps_fit_as_printed(struct seed seed) {
    int64_t f = seed_failures(seed);
    for (int n = 0; n < seed.threads; n++) {
        int64_t gap = seed_gap(seed, f, n, f);
        if (gap < 0 || gap >= seed.rlw)
            return false;
    }
    return true;
}

bool seed_gaps_fit(struct seed seed) {
    for (int n = 0; n < seed.threads; n++)
        if (seed_gap(seed, seed_failures(seed), n, 1) < 0)
            return false;
    return seed_gaps_fit_as_printed(seed);
}

int64_t seed_even_time(struct seed seed, int f, int n) {
    int64_t period = seed.pw + (1 + f) * seed.rlw;
    return period / seed.threads * n + period % seed.threads * n / seed.threads;
}
