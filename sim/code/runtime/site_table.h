/* The places in the workload that make accesses. Their counts are kept in the channel. */
#pragma once

#include "runtime.h"

struct site_table {
    struct site_slot {
        uint64_t key; /* 0 if the slot is free */
        struct site_counts *site;
    } slots[2 * MOST_SITES];
};

/* The frame above this one, or NULL if that is not the workload's. */
UNCHECKED ALWAYS_INLINE const uintptr_t *caller_frame(const struct code_thread *thread,
                                                      const uintptr_t *frame) {
    uintptr_t above = frame[0];
    if (above <= (uintptr_t)frame || above + 2 * sizeof above > thread->stack_top)
        return NULL;
    frame = pointer_at(above);
    return is_in_library(frame[1]) ? frame : NULL;
}

void site_table_start(void);
/* Forgets every site, and all that was learnt about it. */
void site_table_empty(void);

/* The calls that led to the thread's hook. */
struct call_chain call_chain_of(const struct code_thread *thread);

/* The site of the thread's hook, which is added if it is new. */
struct site_counts *site_of(const struct code_thread *thread, enum site_kind kind);
void site_table_clear_counts(void);
