/* Runs a scenario's compiled code on the simulated memory, as an engine runs its loops. */
#pragma once

#include "wait_log.h"

#include "base/monitor.h"

/* The scenario must be resolved, and outlive the run. A failure to start shows at the first call
 * that can fail. */
struct code_run *code_run_new(const struct scenario *scenario, struct observer observer,
                              struct line_cure cure);
void code_run_free(struct code_run *run);
/* Call it before the run starts. code_run_finish names the log's sites, and keeps them in `pool`.
 */
void code_run_log_waits(struct code_run *run, struct wait_log *log, struct pool *pool);

/* The run owns both. The state has only its time and its totals. */
struct tally *code_run_tally(const struct code_run *run);
const struct state *code_run_state(const struct code_run *run);

/* So far: a bit for each enum code_cost that was charged, and the most failures that were passed to
 * lfsim_backoff, which is 0 if it was never called. */
unsigned code_run_used_costs(const struct code_run *run);
int code_run_most_failures(const struct code_run *run);

/* Like engine_run. It fails with the thread and the source line if the code is faulty. */
bool code_run_advance(struct code_run *run, struct limit limit, struct monitor monitor,
                      struct error *error);
/* Forgets the counts of the sites and the lines, as at the end of a warm-up. */
bool code_run_clear_profile(struct code_run *run, struct monitor monitor, struct error *error);
/* Lets every operation return, and runs the workload's check. No figure may be used unless this
 * succeeds. `profile` may be NULL; what it points to is kept in `pool`. */
bool code_run_finish(struct code_run *run, struct monitor monitor, struct profile *profile,
                     struct pool *pool, struct error *error);
