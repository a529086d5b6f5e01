/* Refuses to write over a file that the command reads, by any path or link. */
#pragma once

#include "arguments.h"

#include "scenario/json/document.h"

/* Holds every output that an option names against every input that an argument names, and every
 * file that the code was compiled from, once it has been. */
bool guard_arguments(const struct arguments *arguments, struct error *error);

/* The same for an output whose name the command chooses. */
bool guard_output(const struct arguments *arguments, const char *path, struct error *error);

/* The same for the machine files that a scenario names. Call it before they are loaded. */
bool guard_scenario_machines(const struct arguments *arguments, const struct document *document,
                             struct error *error);
