#include "shipped.h"

#include "base/text.h"

#include <string.h>

static const char MACHINES[] = "machines/";

bool shipped_is_machine(const struct shipped *file) {
    return strncmp(file->name, MACHINES, strlen(MACHINES)) == 0;
}

const char *shipped_name(const struct shipped *file) {
    return file->name + (shipped_is_machine(file) ? strlen(MACHINES) : 0);
}

static bool is_called(const char *known, const char *name) {
    size_t length = strlen(known);
    return strncmp(known, name, length) == 0 &&
           (!name[length] || strcmp(name + length, ".json") == 0);
}

const struct shipped *shipped_find(const char *name, bool machine) {
    for (const struct shipped *file = SHIPPED; file->name; file++) {
        /* A bare "x.json" means a file of the user's, so matching it here would hide a typo. */
        const char *bare = base_name(file->name);
        if (shipped_is_machine(file) == machine &&
            (is_called(file->name, name) || strcmp(bare, name) == 0))
            return file;
    }
    return NULL;
}
