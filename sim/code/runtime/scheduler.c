#include "scheduler.h"
#include "faults.h"
#include "store_buffer.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* Saves the registers that a call preserves, and goes on from another stack. */
void switch_stacks(void **saved, void *next);
#if defined(__x86_64__)
__asm__(
    ".pushsection .text\n.globl switch_stacks\n.hidden switch_stacks\nswitch_stacks:\n"
    "push %rbp\npush %rbx\npush %r12\npush %r13\npush %r14\npush %r15\n"
    "mov %rsp, (%rdi)\nmov %rsi, %rsp\n"
    "pop %r15\npop %r14\npop %r13\npop %r12\npop %rbx\npop %rbp\npop %rcx\njmp *%rcx\n.popsection");
#else
/* No workload is compiled for the simulator on another architecture. */
void switch_stacks(void **saved, void *next) {
    (void)saved, (void)next;
    abort();
}
#endif
enum { SAVED_REGISTERS = 6, GUARD_BYTES = 64 << 10 };

void scheduler_start(void (*start)(void)) {
    for (runtime.leaves = 1; runtime.leaves < 2 * (size_t)runtime.thread_count;)
        runtime.leaves *= 2;
    runtime.events =
        memset(NEW(event_key, 2 * runtime.leaves), 0xff, 2 * runtime.leaves * sizeof(event_key));
    map_at(STACKS_ADDRESS, (size_t)runtime.thread_count * STACK_BYTES);
    for (int id = 0; id < runtime.thread_count; id++) {
        struct code_thread *thread = &runtime.threads[id];
        thread->stack = STACKS_ADDRESS + (size_t)id * STACK_BYTES;
        mprotect(pointer_at(thread->stack), GUARD_BYTES, PROT_NONE);
        /* Stacks that start at different offsets fall in different sets of the host's caches. */
        thread->stack_top = thread->stack + STACK_BYTES - (size_t)(id % 61 + 1) * 5 * LINE_BYTES;
        uintptr_t *return_address = (uintptr_t *)pointer_at(thread->stack_top) - 2;
        *return_address = (uintptr_t)start;
        thread->stack_pointer = return_address - SAVED_REGISTERS;
    }
}

ALWAYS_INLINE event_key earlier(event_key a, event_key b) {
    return a < b ? a : b;
}

static void set_leaf(size_t leaf, event_key key) {
    event_key *events = runtime.events;
    for (size_t node = runtime.leaves + leaf; node > 1; node /= 2) {
        events[node] = key;
        key = earlier(key, events[node ^ 1]);
    }
    events[1] = key;
    runtime.rival = earlier(key, runtime.pause);
}

void schedule_thread(const struct code_thread *thread, ticks_t time) {
    set_leaf(leaf_of(thread), key_of(time, leaf_of(thread)));
}

void schedule_commit(const struct code_thread *thread, event_key key) {
    set_leaf((size_t)thread->id, key);
}

ticks_t scheduled_time(const struct code_thread *thread) {
    event_key key = runtime.events[runtime.leaves + leaf_of(thread)];
    return key == NO_EVENT ? FOREVER : (ticks_t)(key >> 64);
}

/* Commits the stores that are due, and takes the next thread out of the queue. Returns where it
 * goes on from, or where the server does if there is none to run. */
static void **choose_next(void) {
    for (event_key next; (next = runtime.events[1]) <= runtime.pause;) {
        size_t leaf = (size_t)next;
        if (leaf < (size_t)runtime.thread_count) {
            store_buffer_commit(&runtime.threads[leaf]);
            continue;
        }
        struct code_thread *thread = runtime.current =
            &runtime.threads[leaf - (size_t)runtime.thread_count];
        thread->time = (ticks_t)(next >> 64);
        if (thread->status != THREAD_READY)
            early_loads_restart(thread);
        thread->status = THREAD_READY;
        set_leaf(leaf, NO_EVENT);
        /* With many threads, the next one's stack has left the host's caches. */
        size_t following = (size_t)runtime.events[1] - (size_t)runtime.thread_count;
        if (following < (size_t)runtime.thread_count)
            for (int line = 0; line < 4; line++)
                __builtin_prefetch((char *)runtime.threads[following].stack_pointer +
                                   line * LINE_BYTES);
        store_buffer_show(&thread->buffer);
        return &thread->stack_pointer;
    }
    runtime.current = NULL;
    return &runtime.server_stack_pointer;
}

void suspend_until(struct code_thread *thread, ticks_t time) {
    store_buffer_hide(&thread->buffer);
    if (time != FOREVER)
        schedule_thread(thread, time);
    void **next = choose_next();
    int error_number = *runtime.error_number;
    if (next != &thread->stack_pointer)
        switch_stacks(&thread->stack_pointer, *next);
    *runtime.error_number = error_number;
}

bool scheduler_run(ticks_t time) {
    runtime.pause = key_of(time, SIZE_MAX);
    void **next = choose_next();
    if (runtime.current)
        switch_stacks(&runtime.server_stack_pointer, *next);
    return runtime.events[1] != NO_EVENT;
}

void pause_at(ticks_t time) {
    runtime.pause = earlier(runtime.pause, key_of(time, SIZE_MAX));
    runtime.rival = earlier(runtime.rival, runtime.pause);
}

void return_to_server(void) {
    struct code_thread *thread = runtime.current;
    runtime.current = NULL;
    switch_stacks(&thread->stack_pointer, runtime.server_stack_pointer);
}
