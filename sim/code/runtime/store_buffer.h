/* A store that misses does not stall its thread. It waits in the thread's buffer until the line
 * has come, and later stores wait behind it, as on x86-64.
 *
 * The workload writes real memory itself. So a thread's buffered stores are in memory while that
 * thread runs, and are taken out again while any other does. */
#pragma once

#include "runtime.h"

ALWAYS_INLINE bool store_buffer_is_empty(const struct store_buffer *buffer) {
    return buffer->head == buffer->tail;
}

/* Exchanges the store's bytes with those in memory. */
void buffered_store_swap(struct buffered_store *store);

ALWAYS_INLINE void store_buffer_show(struct store_buffer *buffer) {
    for (unsigned i = buffer->head; i != buffer->tail; i++)
        buffered_store_swap(&buffer->stores[i % BUFFERED_STORES]);
}

ALWAYS_INLINE void store_buffer_hide(struct store_buffer *buffer) {
    for (unsigned i = buffer->tail; i != buffer->head; i--)
        buffered_store_swap(&buffer->stores[(i - 1) % BUFFERED_STORES]);
}

/* These are for the current thread. Call the first before the second, which takes the store before
 * the workload has made it. Its `commit` is not before the buffer's `empty_at`. */
void store_buffer_wait_for_room(struct code_thread *thread);
void store_buffer_add(struct code_thread *thread, struct buffered_store store);
/* Waits until every store has committed. */
void store_buffer_drain(struct code_thread *thread);
/* Whether one buffered store has all of these bytes. */
bool store_buffer_forwards(const struct store_buffer *buffer, uintptr_t address, size_t size);

/* Makes the stores that are due first visible to all. No thread may be running. */
void store_buffer_commit(struct code_thread *thread);
