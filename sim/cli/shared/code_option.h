/* --code and --cflags: the one way in which a user's code is compiled and run. */
#pragma once

#include "arguments.h"

#include "code/workload.h"

extern const struct option_spec OPTION_CODE, OPTION_CFLAGS;

#define CODE_OPTIONS &OPTION_CODE, &OPTION_CFLAGS

/* Compiles the file into the arguments' `code`, if the command takes both options and got --code.
 * Free it even after a failure. */
bool code_option_compile(struct arguments *arguments, enum workload_target target,
                         struct error *error);
/* Compiles code that is already compiled for real cores for the simulator too. */
bool code_option_add_simulated(struct arguments *arguments, struct error *error);
void code_option_free(struct arguments *arguments);
