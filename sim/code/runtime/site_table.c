#include "site_table.h"

#include "faults.h"

#include <string.h>
#include <sys/mman.h>

/* The table is large and sparse, so it is mapped: only the pages in use are ever cleared. */
void site_table_start(void) {
    runtime.sites = map_at(SITE_TABLE_ADDRESS, sizeof *runtime.sites);
}

void site_table_empty(void) {
    struct channel *channel = runtime.plan.channel;
    memset(channel->sites, 0, (size_t)channel->site_count * sizeof *channel->sites);
    channel->site_count = 0;
    munmap(runtime.sites, sizeof *runtime.sites);
    site_table_start();
}

UNCHECKED struct call_chain call_chain_of(const struct code_thread *thread) {
    struct call_chain chain = {.count = 0};
    for (const uintptr_t *frame = thread->frame; frame && chain.count < DEEPEST_CALLS;
         frame = caller_frame(thread, frame))
        chain.calls[chain.count++] = frame[1];
    return chain;
}

/* Recursion can make more chains than there is room for. The last site stands for the rest. */
static struct site_counts *add_site(const struct code_thread *thread, enum site_kind kind,
                                    struct site_slot *slot, uint64_t key) {
    struct channel *channel = runtime.plan.channel;
    if (channel->site_count == MOST_SITES)
        return &channel->sites[MOST_SITES - 1];
    *slot = (struct site_slot){key, &channel->sites[channel->site_count++]};
    slot->site->kind = kind;
    if (channel->site_count < MOST_SITES)
        slot->site->chain = call_chain_of(thread);
    return slot->site;
}

UNCHECKED struct site_counts *site_of(const struct code_thread *thread, enum site_kind kind) {
    uint64_t key = kind;
    const uintptr_t *frame = thread->frame;
    for (int depth = 0; frame && depth < DEEPEST_CALLS;
         depth++, frame = caller_frame(thread, frame))
        key = (key + (frame[1] << 3)) * UINT64_C(0x9e3779b97f4a7c15);
    struct site_slot *slots = runtime.sites->slots;
    size_t at = (key >> 40) % COUNT_OF(runtime.sites->slots);
    while (slots[at].key != key && slots[at].key)
        at = (at + 1) % COUNT_OF(runtime.sites->slots);
    return slots[at].site ? slots[at].site : add_site(thread, kind, &slots[at], key);
}

void site_table_clear_counts(void) {
    struct channel *channel = runtime.plan.channel;
    for (struct site_counts *site = channel->sites; site < channel->sites + channel->site_count;
         site++) {
        site->count = site->misses = site->failures = 0;
        site->wait = 0;
    }
}
