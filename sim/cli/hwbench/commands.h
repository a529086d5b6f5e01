/* hwbench's commands. Each is defined in the file of its name. */
#pragma once

#include "cli/options.h"

extern const struct command COMMAND_TOPOLOGY, COMMAND_CALIBRATE, COMMAND_RUN, COMMAND_TRACE,
    COMMAND_SWEEP, COMMAND_PAPER, COMMAND_CROSSCHECK;
