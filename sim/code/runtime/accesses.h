/* The time that each kind of access takes on the coherent memory. Each function returns at the
 * instant when its access takes effect, and the caller must then make it without waiting. They do
 * nothing while the workload is not being simulated. */
#pragma once

#include "runtime.h"

struct access {
    uintptr_t address;
    size_t size;
    enum site_kind kind;
    bool is_atomic;
    const uintptr_t *frame; /* HOOK_FRAME */
};

/* The first three take the fields one by one, so that they stay in registers. */
#define ACCESS_FIELDS                                                                              \
    uintptr_t address, size_t size, enum site_kind kind, bool is_atomic, const uintptr_t *frame
void simulate_load(ACCESS_FIELDS);
void simulate_store(ACCESS_FIELDS);
void simulate_update(ACCESS_FIELDS);

ALWAYS_INLINE void access_load(struct access access) {
    simulate_load(access.address, access.size, access.kind, access.is_atomic, access.frame);
}

ALWAYS_INLINE void access_store(struct access access) {
    simulate_store(access.address, access.size, access.kind, access.is_atomic, access.frame);
}

/* An atomic read-modify-write. It waits for the thread's earlier stores. */
ALWAYS_INLINE void access_update(struct access access) {
    simulate_update(access.address, access.size, access.kind, access.is_atomic, access.frame);
}

/* The same for one that cannot fail and orders nothing, which may be a far atomic. */
void access_relaxed_update(struct access access);

/* After that, if it was a CAS of the workload's that failed. */
void access_count_failure(void);
void access_fence(const uintptr_t *frame);
/* Any number of bytes. Their lines are fetched a few at a time. */
void access_range(struct access access, bool writes);
