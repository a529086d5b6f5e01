/* The simulated process and its threads. One host thread runs them all.
 *
 * A thread runs translated code until it comes to an exit, such as an access to a shared line or a
 * system call. What must happen in order with other threads is a step. Steps run in the order of
 * (time, CPU), so a step sees everything that has happened before its time. */
#pragma once

#include "executor.h"

#include "executor/core/thread_timing.h"
#include "executor/x86_64/registers.h"
#include "memory/protocol.h"

struct process;
struct guest_thread;

/* A step may move the thread's time on, set its next step, or block it. Without a next step the
 * thread goes back to its code. */
typedef void step_function(struct process *process, struct guest_thread *thread);

enum { CPU_WORDS = MAX_CODE_THREADS / 64 };

struct cpu_set {
    uint64_t words[CPU_WORDS];
};

struct guest_thread {
    ticks_t time;      /* of its latest step, or of its next */
    ticks_t turn_ends; /* after this it takes a turn even if it needs none */
    step_function *step;
    step_function *on_failure; /* optional: called as a CAS fails */
    struct code_exit *exit;    /* where it left its code */
    int cpu;                   /* that it runs on, waits for, or last ran on */
    enum thread_state state;
    bool has_signal;      /* kernel/: signals_deliver must run before its next instruction */
    bool has_destination; /* it goes on from `destination`, and not from its exit */
    uintptr_t destination;
    int slot;   /* its index in process.threads, which is used again after it ends */
    int number; /* as in struct thread_place */
    struct thread_timing timing;      /* core/ */
    struct thread_schedule *schedule; /* kernel/scheduler.c */
    struct task *task;                /* the rest of kernel/ */
    struct workload_thread *own;      /* workload/; NULL unless it runs operations */
    struct watched_calls *watched;    /* watches.c */
    struct cpu_set affinity;
    struct registers registers;
};

struct process {
    struct executor_plan plan;
    struct guest_thread *current;                    /* whose code or step is running, or NULL */
    struct guest_thread *threads[MOST_LIVE_THREADS]; /* NULL in a free slot */
    int slots_used;                                  /* no slot from here on has been used */
    int cpu_count;
    struct cpu *cpus;
    double ticks_per_ns;
    double ghz;
    ticks_t costs[CODE_COSTS];
    unsigned used_costs; /* as in the channel */
    struct core_state *core;
    struct code_cache *code;
    struct scheduler *scheduler;
    struct kernel *kernel;
    struct watches *watches;
    struct allocations *allocations;
    struct workload_run *workload; /* NULL for a program */
};

/* Time passes from the first call on. Until then the dynamic loader and the C library are starting,
 * which takes longer in a larger environment. */
void process_start_clock(struct process *process);

/* Records how the process ends, and from then on only answers lfsim. `thread` is the one to blame,
 * or NULL. The message names no place. */
_Noreturn void process_end(struct process *process, struct guest_thread *thread, enum ending kind,
                           int code, const char *format, ...) PRINTF_LIKE(5);

/* Ends the process because the current thread needs what is not supported. The message reads as
 * "it calls fork, and ...; CURE". */
#define REFUSE(process, ...)                                                                       \
    process_end((process), (process)->current, ENDING_REFUSAL, 0, __VA_ARGS__)

/* Notes that the result rests on the cost. */
static inline ticks_t process_cost(struct process *process, enum code_cost cost) {
    process->used_costs |= 1U << cost;
    return process->costs[cost];
}

/* The program's memory is in this process, at the program's own addresses. */
static inline void *pointer_at(uintptr_t address) {
    return (void *)address; // NOLINT(performance-no-int-to-ptr)
}

/* The address of the instruction at which the thread left its code. */
uintptr_t thread_address(const struct guest_thread *thread);
/* Makes the thread go on from an address, in place of the instruction at which it left its code. */
void thread_jump(struct process *process, struct guest_thread *thread, uintptr_t address);

/* The kernel calls these as the program's memory changes. The first comes before a range is
 * unmapped, replaced, discarded or protected differently. The second comes after an ELF file's
 * executable segment is mapped; `descriptor` is open on the file, and `offset` is the mapping's.
 * The third comes after a range is unmapped. */
void process_forget_memory(struct process *process, uintptr_t start, uintptr_t end);
void process_add_image(struct process *process, int descriptor, uintptr_t start, uint64_t offset);
void process_remove_images(struct process *process, uintptr_t start, uintptr_t end);
/* After a program is loaded, by execve too. Its own code starts at `entry`. */
void process_begin_program(struct process *process, uintptr_t entry);
