/* The interface between your C or C++ and `lfsim --code` or `hwbench --code`.
 * `lfsim init --code FILE` writes a starter, and docs/code.md has the details. */
#ifndef LFSIM_WORKLOAD_H
#define LFSIM_WORKLOAD_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* Your file defines these. Only lfsim_operation is required. Threads count from 0. */

/* Runs once, on fresh global variables, and is not timed. */
void lfsim_setup(int threads);
/* Runs once on each thread, and is not timed. */
void lfsim_thread_setup(int thread);
/* Runs again and again on each thread, with one draw of the scenario's pw between the calls.
 * Each return counts as one success, unless lfsim_backoff said to give up. */
void lfsim_operation(int thread);
/* Runs when every operation that began has returned. `operations` counts the successes, the
 * warm-up's included. Return false if something was lost, and the run fails. */
bool lfsim_check(int64_t operations);

/* Your file may call these. */

/* Does one more draw of pw, as between a push and a pop. */
void lfsim_parallel_work(void);
/* Does one draw of cw. */
void lfsim_critical_work(void);
/* Waits as the scenario's back-off does after so many failures in a row, counted from 1.
 * Returns false if the back-off says to give up. */
bool lfsim_backoff(int failures);
/* This thread's index in the scenario's "groups", or 0. */
int lfsim_group(void);
/* False once the run is over. An operation that waits for another thread must then return. */
bool lfsim_running(void);
/* The number of that name in the scenario's "parameters", or else `otherwise`. */
double lfsim_parameter(const char *name, double otherwise);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
