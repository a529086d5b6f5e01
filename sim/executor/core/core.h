/* The state of the simulated CPUs, and what they share. */
#pragma once

#include "address_map.h"
#include "event_tree.h"

#include "executor/process.h"

/* In ticks. */
struct core_model {
    struct class_cost {
        ticks_t slot, latency, busy;
        enum execution_unit unit;
    } classes[OPERATION_CLASSES];
    ticks_t cycle, load, load_busy, store_busy, store_forward, mispredict;
    int half_window, store_entries;
    bool reads_ahead; /* of an atomic update */
};

enum { BUFFERED_STORES = 128 };

struct buffered_store {
    uintptr_t address;
    ticks_t commit;
    int64_t number;              /* among all of its thread's stores */
    struct tracked_line *missed; /* the line whose waiter it is, or NULL */
    int size, site;
    uint8_t bytes[LINE_BYTES];
};

struct store_buffer {
    unsigned head, tail;
    ticks_t empty_at;
    struct buffered_store *stores; /* a ring of BUFFERED_STORES */
};

struct cpu {
    struct guest_thread *thread; /* or NULL if it is idle */
    size_t number;
    ticks_t due;          /* when its thread goes on, unless that is the current one; or FOREVER */
    ticks_t interrupt_at; /* when its thread must stop for a signal or for the scheduler */
    struct store_buffer buffer;
    int64_t disturbances; /* how often a line has stopped being its own */
    struct cpu *sibling;  /* on the same core, or NULL */
};

struct branch_guess {
    uint32_t tag, successor;
};

enum { BRANCH_GUESSES = 1 << 14 };

struct core_state {
    struct event_tree turns;
    struct cpu *current_cpu;
    ticks_t pause, horizon; /* the second is the earlier of that and the next timer */
    ticks_t next_timer;
    ticks_t longest_lead; /* how far a thread may run ahead of its turn */
    /* One thread runs alone, and neither its instructions nor its accesses take time. */
    bool is_unsimulated;
    struct core_model alone, with_sibling;
    struct protocol protocol, costless_protocol;
    ticks_t hit_read, hit_cas, fence, cold_miss;
    bool forwards_on_miss;
    /* These are in the channel until the run is over. */
    struct run_counts *counts;
    struct totals *totals;
    struct site_counts *sites;
    int site_count, current_site;
    ticks_t origin, cleared_at;
    struct address_map site_map, call_map;
    uint16_t *owners;
    struct line_table *lines;
    int parked;
    int64_t disturbances; /* writes that no parked thread could have been watching for */
    int64_t changes;      /* shared writes and system calls */
    int64_t effort;       /* grows with the real time that the run has taken */
    int64_t next_check, changes_at_standstill;
    unsigned long_logs, checks;
    struct branch_guess guesses[BRANCH_GUESSES];
};

void core_start(struct process *process);

/* The run is over, and the threads only finish what they were doing. */
static inline bool counts_are_frozen(const struct process *process) {
    return process->core->counts != &process->plan.channel->counts;
}

static inline struct cpu *cpu_of(const struct process *process, const struct guest_thread *thread) {
    return &process->cpus[thread->cpu];
}

/* Two threads on one core have half of its slots each. */
static inline const struct core_model *model_of(const struct process *process,
                                                const struct guest_thread *thread) {
    const struct cpu *sibling = cpu_of(process, thread)->sibling;
    return sibling && sibling->thread ? &process->core->with_sibling : &process->core->alone;
}
