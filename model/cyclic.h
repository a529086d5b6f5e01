/* (f,P)-cyclic executions: the paper's section "Execution without hardware conflict".
 *
 * Times are in any one unit. Throughout: threads >= 1, pw >= 0 and rlw > 0. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The parallel section measured in retries, z = q + r = pw / rlw, as an exact fraction. */
struct retry_ratio {
    int64_t pw, rlw;
};

/* Exact for whole numbers below 2^53, and within 2^-61 of the larger one otherwise. */
struct retry_ratio retry_ratio_of(double pw, double rlw);
int64_t retry_ratio_q(struct retry_ratio z);
double retry_ratio_r(struct retry_ratio z);

/* The failures per success that a cyclic execution can have. Every f in the range is reached. */
struct failure_range {
    int fewest; /* f-, the inevitable ones (Lemma lem:wt-upp) */
    int most;   /* f+ (Lemma lem:wt-low, with its strict inequality) */
};

struct failure_range cyclic_failure_range(int threads, struct retry_ratio z);

/* f+ by the paper's floor formula, which is one too high where its root is whole. */
int cyclic_most_failures_as_printed(int threads, struct retry_ratio z);

/* The most wasted retries that any pw allows: ceil(sqrt(P) - 1) (Corollary th:compar). */
int cyclic_most_wasted(int threads);

/* One loop without hardware conflicts. */
struct ideal_loop {
    int threads;
    double pw, rlw;
};

double cyclic_period(struct ideal_loop loop, int f);
/* Equation eq:cye-thr. */
double cyclic_throughput(struct ideal_loop loop, int f);
/* Lemma lem:av-thr. */
double cyclic_threads_in_loop(struct ideal_loop loop, int f);
/* The whole retries by which a period exceeds its P successes. */
int64_t cyclic_lagging_time(int threads, struct retry_ratio z, int f);

/* Equation eq:imm-bou: no execution is faster than either. */
struct immediate_bounds {
    double thread_wise, system_wise;
};

struct immediate_bounds immediate_bounds_of(struct ideal_loop loop);
