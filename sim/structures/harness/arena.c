#include "arena.h"

#include "cpu.h"

#include <sys/mman.h>

/* The size is kept in a page before the arena, which leaves the arena page-aligned. */
enum { PAGE = 4096, HUGE_PAGE = 2 << 20 };

void *arena_new(size_t bytes) {
    bytes += PAGE;
    char *pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED)
        return NULL;
    if (bytes > HUGE_PAGE)
        madvise(pages, bytes, MADV_HUGEPAGE);
    for (size_t at = 0; at < bytes; at += PAGE)
        ((volatile char *)pages)[at] = 0;
    *(size_t *)pages = bytes;
    return pages + PAGE;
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
