/* What a reader must know before trusting the figures of a simulated run. */
#pragma once

#include "analysis/outcome.h"

/* Notes what the run assumed, and warns of each limit that it reached. */
void run_warn(const struct outcome *outcome, struct monitor monitor);
