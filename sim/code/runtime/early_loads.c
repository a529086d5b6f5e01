#include "early_loads.h"

/* A pointer's top bits may hold a tag, and its target is taken to be at most this long. */
static const uintptr_t ADDRESS_BITS = (UINT64_C(1) << 48) - 8, OBJECT_BYTES = 256;

/* An address that an earlier load pointed to was known when that load's value was. One that the
 * site uses every time was known all along. Any other may come from the latest value, as an index
 * does. */
ticks_t early_loads_head_start(const struct code_thread *thread, const struct site_counts *site,
                               uintptr_t address) {
    const struct early_loads *early = &thread->early;
    for (int i = early->count - 1; i >= 0 && i >= early->count - REMEMBERED_LOADS; i--)
        if (address - early->loads[i % REMEMBERED_LOADS].value < OBJECT_BYTES)
            return thread->time - early->loads[i % REMEMBERED_LOADS].ready;
    return site->has_moved ? 0 : thread->time - early->start;
}

UNCHECKED void early_loads_remember(struct code_thread *thread, uintptr_t address, ticks_t ready) {
    uintptr_t value = *(const uintptr_t *)pointer_at(address) & ADDRESS_BITS;
    if (value >= LIBRARY_ADDRESS)
        thread->early.loads[thread->early.count++ % REMEMBERED_LOADS] =
            (struct loaded_pointer){value, ready};
}
