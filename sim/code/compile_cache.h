/* Object files from earlier compilations, kept in $XDG_CACHE_HOME/lfsim or ~/.cache/lfsim.
 *
 * An entry lists every file that the compiler read, with a hash of its content, and is used only
 * while they all match. A cache that cannot be read or written only makes compiling slower. */
#pragma once

#include "command_line.h"

#include <time.h>

struct compilation {
    struct text object;
    struct text messages;       /* the compiler's warnings */
    struct command_line inputs; /* the files that it read, apart from lfsim's own headers */
};

/* Covers the command, the programs that it names, the working folder, the compiler's environment
 * variables and lfsim's own headers. */
uint64_t compile_cache_key(struct command_line command);

bool compile_cache_find(uint64_t key, struct compilation *found);

/* Nothing is stored if an input has changed since the compiler `began`. */
void compile_cache_store(uint64_t key, struct timespec began,
                         const struct compilation *compilation);

/* `rule` is as -MD writes it, and `temporary` is the folder of lfsim's own headers. */
void compilation_add_inputs(struct compilation *compilation, const char *rule,
                            const char *temporary);
void compilation_free(struct compilation *compilation);
