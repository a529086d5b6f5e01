/* From addresses in a workload to its source lines and variables, through elfutils' libdw. */
#pragma once

#include "workload.h"

#include <stdint.h>

/* Never NULL: without debugging information every place is the workload's file at line 0. A map is
 * for one thread, and owns the strings that it returns. */
struct source_map *source_map_open(const struct workload *workload);
void source_map_close(struct source_map *map);

struct source_place {
    const char *file, *function;
    int line;
    /* If the place is a call into a library's header: where in there, as "file:line". Else "". */
    const char *within;
};

/* `calls` are return addresses, innermost first. The place is the innermost one in the user's own
 * files, through any inlined functions; system headers are not the user's own. */
struct source_place source_map_place(struct source_map *map, const uintptr_t *calls, int count);

/* The variable that holds the byte, with its member or element if that is known, as in
 * "queue.head" or "hits[8]". "" if there is none. */
const char *source_map_variable(struct source_map *map, uintptr_t address);
/* The same for a thread-local variable, by its offset in the thread's block. */
const char *source_map_thread_local(struct source_map *map, uintptr_t offset);

/* The address of a global symbol, or 0. */
uintptr_t source_map_symbol(struct source_map *map, const char *name);
