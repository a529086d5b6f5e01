/* Zeroed allocation that never returns NULL.
 *
 * Every size here is bounded by a limit in bounds.h, so exhaustion aborts. The hardware
 * benchmark's large buffers, which can fail, are mapped and checked where they are used. */
#pragma once

#include <stddef.h>

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define NEW(type, count) ((type *)allocate((size_t)(count), sizeof(type)))
#define RESIZE(type, array, count) ((type *)reallocate((array), (size_t)(count), sizeof(type)))
#define GROW(type, array, count) ((type *)grow((array), (size_t)(count), sizeof(type)))
#define POOL_NEW(pool, type, count) ((type *)pool_allocate((pool), (size_t)(count) * sizeof(type)))

void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));
/* The added part is not zeroed. */
void *reallocate(void *array, size_t count, size_t size) __attribute__((returns_nonnull));
/* Makes room for one item more than `count`. The array must start as NULL, and must be resized by
 * nothing else. */
void *grow(void *array, size_t count, size_t size) __attribute__((returns_nonnull));
char *duplicate(const char *text) __attribute__((returns_nonnull));

/* Allocations that are freed together. An empty pool is all zeros. */
struct pool {
    struct pool_block *newest;
};

void *pool_allocate(struct pool *pool, size_t bytes) __attribute__((returns_nonnull));
char *pool_duplicate(struct pool *pool, const char *text) __attribute__((returns_nonnull));
void pool_free(struct pool *pool);
