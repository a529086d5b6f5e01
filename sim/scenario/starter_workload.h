/* The workload that `lfsim init --code` writes. */
#pragma once

#include "base/text.h"

/* Adds its source, in C or C++ by the path's extension. Any other extension is refused. */
bool starter_workload_add(struct text *source, const char *path, struct error *error);
