#include "cyclic.h"

#include <math.h>

__extension__ typedef __int128 wide_t;

struct retry_ratio retry_ratio_of(double pw, double rlw) {
    int exponent = 0;
    frexp(fmax(pw, rlw), &exponent);
    double scale = ldexp(1, 62 - exponent);
    return (struct retry_ratio){.pw = (int64_t)(pw * scale), .rlw = (int64_t)fmax(1, rlw * scale)};
}

int64_t retry_ratio_q(struct retry_ratio z) {
    return z.pw / z.rlw;
}

double retry_ratio_r(struct retry_ratio z) {
    return (double)(z.pw % z.rlw) / (double)z.rlw;
}

/* Has the sign of f (z + 1 + f - P) - P. The gaps of order f add up to the first term. */
static wide_t gap_excess(int threads, struct retry_ratio z, int f) {
    return f * (z.pw + (wide_t)(1 + f - threads) * z.rlw) - (wide_t)threads * z.rlw;
}

/* Floating point finds the root to within one, and whole numbers settle it. */
static int largest_root(int threads, struct retry_ratio z, bool allow_equal) {
    double b = threads - 1 - (double)z.pw / (double)z.rlw;
    int f = b < -threads ? 0 : (int)((b + sqrt(b * b + 4.0 * threads)) / 2) + 1;
    while (f > 0 && gap_excess(threads, z, f) >= allow_equal)
        f--;
    return f;
}

struct failure_range cyclic_failure_range(int threads, struct retry_ratio z) {
    int64_t fewest = threads - retry_ratio_q(z) - 1;
    return (struct failure_range){.fewest = fewest > 0 ? (int)fewest : 0,
                                  .most = largest_root(threads, z, false)};
}

int cyclic_most_failures_as_printed(int threads, struct retry_ratio z) {
    return largest_root(threads, z, true);
}

int cyclic_most_wasted(int threads) {
    return (int)ceil(sqrt(threads) - 1);
}

double cyclic_period(struct ideal_loop loop, int f) {
    return loop.pw + (1 + f) * loop.rlw;
}

double cyclic_throughput(struct ideal_loop loop, int f) {
    return loop.threads / cyclic_period(loop, f);
}

double cyclic_threads_in_loop(struct ideal_loop loop, int f) {
    return loop.threads * ((1 + f) * loop.rlw / cyclic_period(loop, f));
}

int64_t cyclic_lagging_time(int threads, struct retry_ratio z, int f) {
    return retry_ratio_q(z) + 1 + f - threads;
}

struct immediate_bounds immediate_bounds_of(struct ideal_loop loop) {
    return (struct immediate_bounds){.thread_wise = cyclic_throughput(loop, 0),
                                     .system_wise = 1 / loop.rlw};
}
