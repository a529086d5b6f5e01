/* The state of a workload's simulation, inside its child process.
 *
 * Each simulated thread is a coroutine. The workload calls a hook before each access, and the hook
 * returns when it is that access's turn, in the order of (time, thread number). The workload then
 * makes the access on real memory. */
#pragma once

#include "../channel.h"
#include "../instrumentation.h"
#include "event_tree.h"

#include "memory/protocol.h"
#include "sampling/sampler.h"
#include "scenario/code.h"

enum { LINE_BITS = 6, LINE_BYTES = 1 << LINE_BITS, WIDEST_ACCESS = 16 };

#define HEAP_ADDRESS (LIBRARY_ADDRESS + (UINT64_C(4) << 30))
#define HEAP_BYTES (UINT64_C(2) << 30)
#define SITE_TABLE_ADDRESS (LIBRARY_ADDRESS + (UINT64_C(7) << 30))
#define THREAD_LOCAL_ADDRESS (LIBRARY_ADDRESS + (UINT64_C(8) << 30))
#define STACKS_ADDRESS (LIBRARY_ADDRESS + (UINT64_C(16) << 30))
/* An odd number of pages, so that the stacks fall in different sets of the host's TLB. */
#define STACK_BYTES ((UINT64_C(8) << 20) + (17 << 12))

/* A hook passes this on, so that the runtime can tell which of the workload's lines called it. */
#define HOOK_FRAME ((const uintptr_t *)__builtin_frame_address(0))
/* For a function that follows the workload's pointers, whose faults are the workload's. */
#define UNCHECKED __attribute__((no_sanitize("address", "undefined")))

ALWAYS_INLINE void *pointer_at(uintptr_t address) {
    return (void *)address; // NOLINT(performance-no-int-to-ptr)
}

/* A store that other threads cannot see yet. */
struct buffered_store {
    uintptr_t address;
    size_t size;
    unsigned char bytes[WIDEST_ACCESS]; /* the value that is not in memory just now */
    ticks_t commit;
    struct tracked_line *line;
    struct site_counts *site;
    bool missed;
};

/* About as many as an x86-64 core has. */
enum { BUFFERED_STORES = 64 };

struct store_buffer {
    unsigned head, tail;
    ticks_t empty_at; /* when its last store commits */
    struct buffered_store stores[BUFFERED_STORES];
};

enum { WATCHED_LINES = 8 };

/* Looks for a loop of loads that comes back to the same state. */
struct spin_watch {
    int64_t loads, next_anchor;       /* since the thread last changed anything */
    uintptr_t call, address;          /* of the load that turns are counted from */
    uint64_t state;                   /* a hash of the registers and the stack there, or 0 */
    uintptr_t registers[SAVED_WORDS]; /* as the latest load of that address began */
    int64_t turns, next_hash;
    ticks_t turn_start, period;
    int64_t unordered_writes; /* the runtime's, as the turn began */
    int line_count;           /* in this turn; above WATCHED_LINES if it cannot be parked */
    struct tracked_line *lines[WATCHED_LINES];
};

enum { REMEMBERED_LOADS = 8 };

struct early_loads {
    ticks_t start;       /* of the window */
    int accesses, count; /* in it; the second is of the loaded pointers */
    struct loaded_pointer {
        uintptr_t value;
        ticks_t ready;
    } loads[REMEMBERED_LOADS];
};

enum thread_status { THREAD_READY, THREAD_PARKED, THREAD_BLOCKED, THREAD_DONE };

struct code_thread {
    ticks_t time;
    int id;
    const struct group *group;
    bool gave_up;    /* in the operation */
    bool is_in_loop; /* in an operation, and not in its parallel work */
    enum thread_status status;
    void *stack_pointer;        /* while another runs */
    const uintptr_t *frame;     /* of the hook that it is in, or was in last */
    uintptr_t stack, stack_top; /* the second is where the workload's frames start */
    bool stack_is_shared;
    int64_t hidden_instructions; /* those that the last atomic access can still overlap */
    struct stream parallel_stream, retry_stream;
    struct span span;     /* under way */
    ticks_t latency;      /* of the operation, without its parallel work */
    int64_t failures;     /* in the operation */
    uintptr_t futex;      /* that it is blocked on */
    int64_t futex_ticket; /* the order in which blocked threads wake */
    struct site_counts *last_load, *last_update;
    struct tracked_line *last_loaded_line;
    struct early_loads early;
    struct spin_watch watch;
    struct store_buffer buffer;
};

/* The workload's functions; all but `operation` may be NULL. */
struct entry_points {
    void (*setup)(int threads);
    void (*thread_setup)(int thread);
    void (*operation)(int thread);
    bool (*check)(int64_t operations);
};

struct library {
    struct entry_points entry;
    struct code_counters *counters;
    uintptr_t start, end;
    void (**constructors)(void);
    size_t constructor_count;
    size_t tls_stride; /* between two threads' blocks of thread-local variables */
};

struct watchdog {
    int64_t steps;
    double since, latest; /* the CPU time when `steps` last changed, and at the last tick */
    int idle_ticks;       /* in a row, in which the process used none */
};

struct runtime {
    struct code_thread *current; /* NULL while the requests are served */
    bool simulating;             /* false during the setup and the check, which run alone */
    bool running;                /* false once the run is over */
    bool counting;               /* operations go into the tally */
    ticks_t turn_end; /* after this time, another event comes before the current thread's */
    ticks_t pause;    /* no later event may run */
    struct event_tree events;
    void *server_stack_pointer;
    volatile int64_t steps; /* hooks that took a turn; the watchdog reads it */
    int64_t last_step;      /* by which another operation must have ended */
    int64_t operations, unordered_writes, futex_tickets;
    ticks_t hit_read, hit_cas, costs[CODE_COSTS];
    double instruction; /* in ticks */
    struct code_thread *threads;
    int thread_count;
    struct group *groups;
    struct library library;
    struct protocol protocol;
    struct sampler pw[MAX_LOOPS], cw[MAX_LOOPS];
    struct stream library_stream; /* for rand() and its like */
    int *error_number;  /* the C library's errno, which each thread keeps while others run */
    int64_t untimed_ns; /* what the clocks have shown outside the scenario's time */
    struct child_plan plan;
    struct watchdog watchdog;
    struct line_table *lines;
    struct site_table *sites;
    struct heap *heap;
    struct thread_data *thread_data;
    struct structure_samples *samples; /* NULL for a user's code */
};

/* The compiler's hooks take no context, so this one is global. Only the child process uses it. */
extern struct runtime runtime;

ALWAYS_INLINE ticks_t cost_of(enum code_cost cost) {
    runtime.plan.channel->used_costs |= 1U << cost;
    return runtime.costs[cost];
}

ALWAYS_INLINE bool is_in_library(uintptr_t address) {
    return address >= runtime.library.start && address < runtime.library.end;
}
