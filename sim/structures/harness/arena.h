/* Zeroed memory in pages of its own, placed near the pinned thread that asks for it. */
#pragma once

#include <stddef.h>

/* Touches every page, so that none faults while it is timed. NULL if there is not enough. */
void *arena_new(size_t bytes);
/* Takes NULL too. */
void arena_free(void *arena);
