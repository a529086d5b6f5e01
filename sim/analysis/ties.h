/* Whether starvation or a collapse survives noise. Constant times make exact ties, which the same
 * thread wins every time. That is the paper's model, but real hardware breaks them. */
#pragma once

#include "outcome.h"

/* A throughput below this share of the best is a collapse. Wasted retries alone never cost more
 * than a third: the worst case is 2 threads whose period is 3 retries instead of 2. */
#define COLLAPSED_SHARE (2.0 / 3)

/* Simulates the scenario from its own start, with the assumed noise and for the default length. */
bool simulate_with_noise(const struct scenario *scenario, struct monitor monitor,
                         struct summary *summary, struct error *error);

/* `exact` is the scenario's own result. Runs nothing unless the machine lacks noise, and the result
 * has something to check. */
bool ties_check(const struct scenario *scenario, const struct summary *exact,
                struct monitor monitor, struct tie_check *check, struct error *error);

/* Threads with no work can stay in a state that the least delay would end, as when the two ends of
 * a ring happen to be equally fast. Sets `with_little_work` if so. `exact` is from so many
 * operations. */
bool ties_try_little_work(const struct scenario *scenario, const struct summary *exact,
                          int64_t operations, struct monitor monitor, struct tie_check *check,
                          struct error *error);

/* `simulate`, and then both checks on its outcome. Where a cycle starves a thread, that is the
 * model's exact result. With random work nobody expects it, so it is checked on any machine. */
bool simulate_checking_ties(const struct scenario *scenario, struct simulation how,
                            struct outcome *outcome, struct error *error);
