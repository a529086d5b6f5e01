/* The files in configs/, compiled in so that the programs need no data folder. */
#pragma once

#include <stdbool.h>

struct shipped {
    const char *name; /* the path under configs/, without ".json"; NULL ends the table */
    const char *json;
};

extern const struct shipped SHIPPED[];

bool shipped_is_machine(const struct shipped *file);
/* What users call it: a machine's name has no folder. */
const char *shipped_name(const struct shipped *file);
/* The folder and ".json" may be left out of `name`. NULL if there is no such file. */
const struct shipped *shipped_find(const char *name, bool machine);
