/* The structures of structures/ as one workload, which was compiled when lfsim was built. */
#pragma once

#include "workload.h"

/* NULL if this build has none. Release it with workload_free. */
struct workload *shipped_workload(struct error *error);
