/* Help, the manual page and bash completion, all from a program's table, to standard output. */
#pragma once

#include "program.h"

void help_program(const struct program *program);
void help_command(const struct program *program, const struct command *command);
void help_manual(const struct program *program);
void help_completion(const struct program *program);
