#include "run_warnings.h"

#include <inttypes.h>

void run_warn(const struct outcome *outcome, struct monitor monitor) {
    code_assumptions_note(&outcome->assumptions, monitor);
    if (outcome->capped)
        monitor_warn(
            monitor, "%s within the cap of %" PRId64 " attempts; stop.max_attempts raises it",
            scenario_is_random(&outcome->scenario) ? "the interval did not reach stop.precision"
                                                   : "no cycle was found",
            attempt_cap(&outcome->scenario));
}
