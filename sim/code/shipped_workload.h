/* The structures of structures/ as one workload, which was compiled when lfsim was built. */
#pragma once

#include "workload.h"

/* NULL if this build has none. Release it with workload_free. */
struct workload *shipped_workload(struct error *error);

bool shipped_workload_exists(void);

/* The library's file, which embedding/embed_structures.c writes as C during the build. */
extern const unsigned char SHIPPED_LIBRARY[];
extern const size_t SHIPPED_LIBRARY_BYTES;
