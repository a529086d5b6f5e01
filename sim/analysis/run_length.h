/* Whether a run without a cycle lasted long enough, and if not, what ended it. */
#pragma once

#include "engine/state.h"

/* A run aims to be measured for WANTED_WAITS times its longest wait, and is too short under
 * FEWEST_WAITS. The throughput can look settled long before a sleeper has woken. */
enum { WANTED_WAITS = 20, FEWEST_WAITS = 10 };

enum run_limit {
    RUN_LIMIT_NONE, /* it found its cycle, or reached its precision */
    RUN_LIMIT_STOP, /* the scenario's own */
    RUN_LIMIT_ATTEMPTS,
    RUN_LIMIT_ACCESSES,
    RUN_LIMIT_LONG_WAIT /* it was precise, and outlasting the wait would pass the cap */
};
extern const char *const RUN_LIMIT_NAMES[];

struct longest_wait {
    double ticks;
    int group; /* whose work it is, or UNSET for a back-off, a sleep or a wait for a CPU */
};

/* All zeros for a run that has a cycle. */
struct run_length {
    enum run_limit limit;
    struct longest_wait wait;
    ticks_t measured;
    int64_t operations, accesses; /* in that time */
    bool is_too_short;
    double drift;        /* its later throughput over its earlier, if they clearly differ; else 0 */
    int64_t transient;   /* the operations that were left out because it drifted, or 0 */
    bool is_imprecise;   /* a cap came before stop.precision */
    bool found_no_cycle; /* its times are constant, and the search was given up */
};

/* The time slices for which a thread waits between two of its own; 0 if each has a CPU. */
int slices_waited(const struct scenario *scenario);

/* The longest of each group's pass without a failure, of the waits that have really begun, and of
 * the wait for a CPU. */
struct longest_wait longest_wait_of(const struct scenario *scenario, const struct state *state);
