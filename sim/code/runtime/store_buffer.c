#include "store_buffer.h"
#include "line_table.h"
#include "scheduler.h"

UNCHECKED void buffered_store_swap(struct buffered_store *store) {
    unsigned char *memory = pointer_at(store->address);
    if (store->size == sizeof(uint64_t)) {
        uint64_t word;
        __builtin_memcpy(&word, memory, sizeof word);
        __builtin_memcpy(memory, store->bytes, sizeof word);
        __builtin_memcpy(store->bytes, &word, sizeof word);
        return;
    }
    for (size_t i = 0; i < store->size; i++) {
        unsigned char byte = memory[i];
        memory[i] = store->bytes[i];
        store->bytes[i] = byte;
    }
}

/* The wait is charged to the store whose miss it is. */
static void wait_for_stores(struct code_thread *thread, unsigned end) {
    struct store_buffer *buffer = &thread->buffer;
    ticks_t began = thread->time;
    for (unsigned i = buffer->head; i != end; i++) {
        const struct buffered_store *store = &buffer->stores[i % BUFFERED_STORES];
        if (store->commit > thread->time) {
            count_wait(store->site, store->line, store->commit - thread->time);
            thread->time = store->commit;
        }
    }
    thread->span.cas_wait += thread->time - began;
    take_turn(thread);
}

void store_buffer_wait_for_room(struct code_thread *thread) {
    if (thread->buffer.tail - thread->buffer.head == BUFFERED_STORES)
        wait_for_stores(thread, thread->buffer.head + 1);
}

void store_buffer_drain(struct code_thread *thread) {
    if (!store_buffer_is_empty(&thread->buffer))
        wait_for_stores(thread, thread->buffer.tail);
}

UNCHECKED void store_buffer_add(struct code_thread *thread, struct buffered_store store) {
    struct store_buffer *buffer = &thread->buffer;
    /* Writing the old bytes back makes a bad address fault now, in the thread that used it. */
    volatile unsigned char *memory = pointer_at(store.address);
    for (size_t i = 0; i < store.size; i++)
        memory[i] = store.bytes[i] = memory[i];
    if (store_buffer_is_empty(buffer))
        schedule_commit(thread, store.commit);
    buffer->stores[buffer->tail++ % BUFFERED_STORES] = store;
    buffer->empty_at = store.commit;
}

bool store_buffer_forwards(const struct store_buffer *buffer, uintptr_t address, size_t size) {
    for (unsigned i = buffer->head; i != buffer->tail; i++) {
        const struct buffered_store *store = &buffer->stores[i % BUFFERED_STORES];
        if (address >= store->address && address + size <= store->address + store->size)
            return true;
    }
    return false;
}

void store_buffer_commit(struct code_thread *thread) {
    struct store_buffer *buffer = &thread->buffer;
    struct buffered_store *store = &buffer->stores[buffer->head % BUFFERED_STORES];
    for (ticks_t now = store->commit; !store_buffer_is_empty(buffer) && store->commit == now;) {
        buffered_store_swap(store);
        store->line->state.waiting -= store->missed;
        store = &buffer->stores[++buffer->head % BUFFERED_STORES];
    }
    schedule_commit(thread, store_buffer_is_empty(buffer) ? FOREVER : store->commit);
}
