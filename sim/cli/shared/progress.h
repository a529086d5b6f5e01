/* The progress bar, on a terminal only, and Ctrl-C. */
#pragma once

#include "base/monitor.h"

#include <stdatomic.h>

struct progress {
    const char *activity;
    bool on_terminal;
    double began;
    _Atomic double drawn, done;
};

/* The first Ctrl-C asks work to stop; another, over a second later, kills the program. */
void progress_catch_interrupts(void);
bool progress_interrupted(void);

/* The bar appears after half a second. The monitor's notes and warnings go to standard error.
 * `progress` must outlive the monitor. */
struct monitor progress_begin(struct progress *progress, const char *activity);
/* Call before printing anything else. */
void progress_erase(void);
