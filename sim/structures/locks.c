#include "locks.h"

void *locks_create(struct structure options, struct structure_memory memory) {
    (void)options;
    struct locks *locks = arena_new(sizeof *locks + (size_t)memory.addresses * sizeof *locks->all);
    if (locks)
        locks->addresses = memory.addresses;
    return locks;
}

void locks_refill(void *shared, struct structure options, int address) {
    (void)options;
    struct locks *locks = shared;
    locks->address = address;
    locks->lock = locks->all + address;
    locks->lock->updates = locks->lock->updates_on_line = 0;
}

bool locks_check(void *shared, struct sample_totals totals) {
    const struct lock *lock = ((const struct locks *)shared)->lock;
    return lock->updates + lock->updates_on_line == totals.passes;
}
