/* What became of starvation or a collapse when noise was added. ties.h finds it. */
#pragma once

#include "record/summary.h"

struct tie_check {
    bool was_run;
    bool starvation_is_tie; /* threads starve, and with noise none does */
    bool collapse_is_tie;   /* noise lifts the throughput out of a collapse */
    struct summary noisy;
    /* The throughput of code with a cycle of pw, if that is far below the one with none; else 0. */
    double with_little_work;
};

static inline bool rests_on_tie(const struct tie_check *check) {
    return check->starvation_is_tie || check->collapse_is_tie;
}
