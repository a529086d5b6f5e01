#include "memory.h"

#include <stdlib.h>
#include <string.h>

struct pool_block {
    struct pool_block *older;
    max_align_t data[];
};

static void *abort_if_null(void *memory) {
    if (!memory)
        abort();
    return memory;
}

void *allocate(size_t count, size_t size) {
    return abort_if_null(calloc(count ? count : 1, size));
}

void *reallocate(void *array, size_t count, size_t size) {
    return abort_if_null(reallocarray(array, count ? count : 1, size));
}

/* The capacity doubles at each power of two, so it follows from the count and need not be
 * stored. */
void *grow(void *array, size_t count, size_t size) {
    return array && count & (count - 1) ? array : reallocate(array, 2 * count, size);
}

char *duplicate(const char *text) {
    return abort_if_null(strdup(text));
}

void *pool_allocate(struct pool *pool, size_t bytes) {
    struct pool_block *block = allocate(1, sizeof *block + bytes);
    block->older = pool->newest;
    pool->newest = block;
    return block->data;
}

char *pool_duplicate(struct pool *pool, const char *text) {
    size_t bytes = strlen(text) + 1;
    return memcpy(pool_allocate(pool, bytes), text, bytes);
}

void pool_free(struct pool *pool) {
    while (pool->newest) {
        struct pool_block *older = pool->newest->older;
        free(pool->newest);
        pool->newest = older;
    }
}
