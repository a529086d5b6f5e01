/* Zeroed memory in pages of its own, placed near the pinned thread that asks for it. */
#pragma once

#include <stddef.h>

/* Touches every page, so that none faults while it is timed. NULL if there is not enough. */
void *arena_new(size_t bytes);
/* The same, shared with any child process. Children do not inherit the other kind, so starting one
 * does not make its pages fault again. */
void *arena_new_shared(size_t bytes);
/* Gives this process its own mapping of these writable bytes' pages. No other thread may be using
 * them. */
void arena_touch(void *start, size_t bytes);
/* Takes NULL too. */
void arena_free(void *arena);

/* The size that it was asked for. */
size_t arena_bytes(const void *arena);
/* Takes a part of an arena, which starts at a cache line, out of every cache. */
void arena_evict(const void *start, size_t bytes);
