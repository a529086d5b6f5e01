/* Zeroed memory in pages of its own, placed near the pinned thread that asks for it. */
#pragma once

#include <stddef.h>

/* Touches every page, so that none faults while it is timed. NULL if there is not enough. */
void *arena_new(size_t bytes);
/* Takes NULL too. */
void arena_free(void *arena);

/* The size that it was asked for. */
size_t arena_bytes(const void *arena);
/* Takes a part of an arena, which starts at a cache line, out of every cache. */
void arena_evict(const void *start, size_t bytes);
