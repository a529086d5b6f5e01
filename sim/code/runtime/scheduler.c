#include "scheduler.h"
#include "faults.h"
#include "store_buffer.h"

#include "base/memory.h"

#include <stdlib.h>
#include <sys/mman.h>

/* Saves the registers that a call preserves, and goes on from another stack. */
void switch_stacks(void **saved, void *next);
#if defined(__x86_64__)
__asm__(".pushsection .text\n.globl switch_stacks\n.hidden switch_stacks\nswitch_stacks:\n"
        "push %rbp\npush %rbx\npush %r12\npush %r13\npush %r14\npush %r15\n"
        "mov %rsp, (%rdi)\nmov %rsi, %rsp\n"
        "pop %r15\npop %r14\npop %r13\npop %r12\npop %rbx\npop %rbp\nret\n.popsection");
#else
/* No workload is compiled for the simulator on another architecture. */
void switch_stacks(void **saved, void *next) {
    (void)saved, (void)next;
    abort();
}
#endif
enum { SAVED_REGISTERS = 6, GUARD_BYTES = 64 << 10 };

void scheduler_start(void (*start)(void)) {
    runtime.events = event_tree_new(2 * (size_t)runtime.thread_count);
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

void scheduler_stop(void) {
    event_tree_free(&runtime.events);
    munmap(pointer_at(STACKS_ADDRESS), (size_t)runtime.thread_count * STACK_BYTES);
}

/* The tree's first leaves are the store buffers', and the threads' follow. */
ALWAYS_INLINE size_t leaf_of(const struct code_thread *thread) {
    return (size_t)runtime.thread_count + (size_t)thread->id;
}

/* A tie goes to the lower leaf. */
ALWAYS_INLINE void end_turn_before(struct leaf_event event) {
    if (runtime.current)
        runtime.turn_end =
            smaller(runtime.pause, event.time - (event.leaf < leaf_of(runtime.current)));
}

static void schedule(size_t leaf, ticks_t time) {
    event_tree_set(&runtime.events, leaf, time);
    end_turn_before(event_tree_first(&runtime.events));
}

void schedule_thread(const struct code_thread *thread, ticks_t time) {
    schedule(leaf_of(thread), time);
}

void schedule_commit(const struct code_thread *thread, ticks_t time) {
    schedule((size_t)thread->id, time);
}

ticks_t scheduled_time(const struct code_thread *thread) {
    return runtime.events.times[leaf_of(thread)];
}

/* Commits the stores that are due, and takes the next thread out of the queue. Returns where it
 * goes on from, or where the server does if there is none to run. */
ALWAYS_INLINE void **choose_next(void) {
    for (struct leaf_event next;
         (next = event_tree_first(&runtime.events)).time <= runtime.pause;) {
        size_t leaf = next.leaf;
        if (leaf < (size_t)runtime.thread_count) {
            store_buffer_commit(&runtime.threads[leaf]);
            continue;
        }
        struct code_thread *thread = runtime.current =
            &runtime.threads[leaf - (size_t)runtime.thread_count];
        thread->time = next.time;
        if (thread->status != THREAD_READY)
            early_loads_restart(thread);
        thread->status = THREAD_READY;
        event_tree_set(&runtime.events, leaf, FOREVER);
        next = event_tree_first(&runtime.events);
        end_turn_before(next);
        /* With many threads, the next one's stack has left the host's caches. */
        size_t following = next.leaf - (size_t)runtime.thread_count;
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
        event_tree_set(&runtime.events, leaf_of(thread), time);
    void **next = choose_next();
    int error_number = *runtime.error_number;
    if (next != &thread->stack_pointer)
        switch_stacks(&thread->stack_pointer, *next);
    *runtime.error_number = error_number;
}

bool scheduler_run(ticks_t time) {
    runtime.pause = smaller(time, FOREVER - 1);
    void **next = choose_next();
    if (runtime.current)
        switch_stacks(&runtime.server_stack_pointer, *next);
    return event_tree_first(&runtime.events).time != FOREVER;
}

void pause_at(ticks_t time) {
    runtime.pause = smaller(runtime.pause, time);
    runtime.turn_end = smaller(runtime.turn_end, runtime.pause);
}

void return_to_server(void) {
    struct code_thread *thread = runtime.current;
    runtime.current = NULL;
    switch_stacks(&thread->stack_pointer, runtime.server_stack_pointer);
}
