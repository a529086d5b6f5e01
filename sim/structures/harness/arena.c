#include "arena.h"

#include "cpu.h"

#include <sys/mman.h>

/* The size is kept in a page before the arena, which leaves the arena page-aligned. */
enum { PAGE = 4096, HUGE_PAGE = 2 << 20 };

/* The bytes need not belong to any object, so a sanitizer must not judge them. */
__attribute__((no_sanitize("address", "thread"))) void arena_touch(void *start, size_t bytes) {
    volatile char *first = start;
    for (size_t at = 0; at < bytes; at += PAGE - (uintptr_t)(first + at) % PAGE)
        __atomic_fetch_or(first + at, 0, __ATOMIC_RELAXED);
}

static void *map_arena(size_t bytes, int sharing) {
    bytes += PAGE;
    char *pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE, sharing | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED)
        return NULL;
    if (bytes > HUGE_PAGE)
        madvise(pages, bytes, MADV_HUGEPAGE);
    if (sharing == MAP_PRIVATE)
        madvise(pages, bytes, MADV_DONTFORK);
    for (size_t at = 0; at < bytes; at += PAGE)
        ((volatile char *)pages)[at] = 0;
    *(size_t *)pages = bytes;
    return pages + PAGE;
}

void *arena_new(size_t bytes) {
    return map_arena(bytes, MAP_PRIVATE);
}

void *arena_new_shared(size_t bytes) {
    return map_arena(bytes, MAP_SHARED);
}

size_t arena_bytes(const void *arena) {
    return *(const size_t *)((const char *)arena - PAGE) - PAGE;
}

void arena_free(void *arena) {
    if (arena)
        munmap((char *)arena - PAGE, arena_bytes(arena) + PAGE);
}

void arena_evict(const void *start, size_t bytes) {
    for (size_t at = 0; at < bytes; at += LINE_BYTES)
        start_eviction((const char *)start + at);
    finish_evictions();
}
