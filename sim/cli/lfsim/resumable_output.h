/* A sweep's output while it is unfinished. Rows go to FILE.<sweep>.partial as they come, which
 * outlives a kill, and the last step renames it. */
#pragma once

#include "cli/output.h"

#include <stdint.h>

struct resumable_output {
    struct output output;
    int64_t lines; /* whole ones in the file, the header included */
};

/* `identity` differs between sweeps whose rows would. Without `resume` the file starts empty. */
bool resumable_open(const char *path, uint64_t identity, bool resume,
                    struct resumable_output *resumable, struct error *error);
bool resumable_write(struct resumable_output *resumable, const char *line, struct error *error);
/* Unless `ok`, any rows stay beside the target for --resume. */
bool resumable_close(struct resumable_output *resumable, bool ok, struct error *error);
