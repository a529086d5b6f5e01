/* The real code that hwbench can run. A row names its file in sim/structures/, and its name
 * in a scenario. */
#pragma once

#include <stdbool.h>

/* These can be reduced to the paper's retry loops. */
#define EACH_LOOP_STRUCTURE(ROW)                                                                   \
    ROW(synthetic, "synthetic")                                                                    \
    ROW(counter, "counter")                                                                        \
    ROW(treiber, "treiber")                                                                        \
    ROW(ms_queue, "ms-queue")                                                                      \
    ROW(skiplist_pq, "skiplist-pq")

/* The alternatives to a CAS loop, which the simulator can only execute. */
#define EACH_ALTERNATIVE_STRUCTURE(ROW)                                                            \
    ROW(fetch_add, "fetch-add")                                                                    \
    ROW(sharded_counter, "sharded-counter")                                                        \
    ROW(maximum, "maximum")                                                                        \
    ROW(spin_lock, "spin-lock")                                                                    \
    ROW(ticket_lock, "ticket-lock")                                                                \
    ROW(mcs_lock, "mcs-lock")                                                                      \
    ROW(mutex, "mutex")                                                                            \
    ROW(elimination_stack, "elimination-stack")

#define EACH_STRUCTURE(ROW) EACH_LOOP_STRUCTURE(ROW) EACH_ALTERNATIVE_STRUCTURE(ROW)

#define STRUCTURE_CONSTANT(file, name) STRUCTURE_##file,
enum structure_kind { EACH_STRUCTURE(STRUCTURE_CONSTANT) };

#define STRUCTURE_INDEX(file, name) STRUCTURE_INDEX_##file,
enum { EACH_STRUCTURE(STRUCTURE_INDEX) STRUCTURE_KINDS };

#define LOOP_STRUCTURE_INDEX(file, name) LOOP_STRUCTURE_INDEX_##file,
enum { EACH_LOOP_STRUCTURE(LOOP_STRUCTURE_INDEX) LOOP_STRUCTURE_KINDS };

static inline bool structure_has_loops(enum structure_kind kind) {
    return (int)kind < LOOP_STRUCTURE_KINDS;
}
