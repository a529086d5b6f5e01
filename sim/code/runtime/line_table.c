#include "line_table.h"
#include "faults.h"
#include "heap.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_BITS = 10, MOST_TABLE_BYTES = 1 << 30 };

static size_t slot_count(void) {
    return (size_t)1 << runtime.lines->bits;
}

static void count_bytes(size_t bytes) {
    runtime.lines->bytes += bytes;
    if (runtime.lines->bytes > MOST_TABLE_BYTES)
        fail_workload(ERROR_RUNTIME,
                      "the run has touched %zu MiB of memory, which is more than can be simulated; "
                      "look for a leak, or use a smaller structure or an earlier \"stop\"",
                      runtime.lines->count * LINE_BYTES >> 20);
}

static void free_users(struct tracked_line *line) {
    if (line->copies == line->first_copies)
        return;
    free(line->copies);
    free(line->users);
    free(line->copy_of_thread);
}

void line_table_reset(void) {
    if (!runtime.lines)
        runtime.lines = NEW(struct line_table, 1);
    for (size_t i = 0; runtime.lines->slots && i < slot_count(); i++) {
        struct tracked_line *line = runtime.lines->slots[i];
        if (line)
            free_users(line);
        free(line);
    }
    free(runtime.lines->slots);
    *runtime.lines = (struct line_table){.slots = NEW(struct tracked_line *, 1 << FIRST_BITS),
                                         .bits = FIRST_BITS};
}

static void double_table(void) {
    struct line_table *table = runtime.lines;
    struct tracked_line **old = table->slots;
    size_t old_count = slot_count();
    table->bits++;
    table->slots = NEW(struct tracked_line *, slot_count());
    for (size_t i = 0; i < old_count; i++)
        if (old[i])
            *line_slot(old[i]->number) = old[i];
    free(old);
}

struct tracked_line *line_add(uintptr_t number) {
    count_bytes(sizeof(struct tracked_line) + 4 * sizeof(void *));
    if (++runtime.lines->count > slot_count() / 2)
        double_table();
    struct tracked_line *line = *line_slot(number) = NEW(struct tracked_line, 1);
    line->state.leader = UNSET;
    line->number = number;
    line->copies = line->first_copies;
    line->users = line->first_users;
    return line;
}

static void *doubled(void *items, const void *first, int count, size_t size) {
    count_bytes((size_t)count * size);
    void *larger_array = memcpy(allocate(2 * (size_t)count, size), items, (size_t)count * size);
    if (items != first)
        free(items);
    return larger_array;
}

int line_add_user(struct tracked_line *line, int thread) {
    int count = line->user_count++;
    if (count >= FIRST_USERS && (count & (count - 1)) == 0) {
        line->copies = doubled(line->copies, line->first_copies, count, sizeof *line->copies);
        line->users = doubled(line->users, line->first_users, count, sizeof *line->users);
    }
    line->users[count].thread = thread;
    if (count == LISTED_USERS) {
        count_bytes((size_t)runtime.thread_count * sizeof(uint16_t));
        line->copy_of_thread = NEW(uint16_t, runtime.thread_count);
        for (int i = 0; i < count; i++)
            line->copy_of_thread[line->users[i].thread] = (uint16_t)(i + 1);
    }
    if (line->copy_of_thread)
        line->copy_of_thread[thread] = (uint16_t)(count + 1);
    return count;
}

static void evict(struct tracked_line *line) {
    for (int room = FIRST_USERS; room < line->user_count; room *= 2)
        runtime.lines->bytes -= (size_t)room * (sizeof *line->copies + sizeof *line->users);
    if (line->copy_of_thread)
        runtime.lines->bytes -= (size_t)runtime.thread_count * sizeof(uint16_t);
    free_users(line);
    *line = (struct tracked_line){.state.leader = UNSET,
                                  .number = line->number,
                                  .copies = line->first_copies,
                                  .users = line->first_users,
                                  .transfers = line->transfers,
                                  .false_transfers = line->false_transfers,
                                  .wait = line->wait};
}

void line_table_evict_heap(void) {
    for (size_t i = 0; i < slot_count(); i++) {
        struct tracked_line *line = runtime.lines->slots[i];
        if (line && (line->number << LINE_BITS) - HEAP_ADDRESS < HEAP_BYTES)
            evict(line);
    }
}

void line_table_clear_counts(void) {
    for (size_t i = 0; i < slot_count(); i++) {
        struct tracked_line *line = runtime.lines->slots[i];
        if (line) {
            line->transfers = line->false_transfers = 0;
            line->wait = 0;
        }
    }
}

static struct line_counts counts_of(const struct tracked_line *line) {
    uintptr_t address = line->number << LINE_BITS, threads = (uintptr_t)runtime.thread_count;
    struct line_counts counts = {
        REGION_OTHER, 0, line->touched, 1, line->transfers, line->false_transfers, line->wait};
    if (is_in_library(address)) {
        counts.region = REGION_GLOBAL;
        counts.place = address;
    } else if (address - HEAP_ADDRESS < HEAP_BYTES) {
        counts.region = REGION_HEAP;
        counts.place = heap_site_of(address);
    } else if (address - THREAD_LOCAL_ADDRESS < threads * runtime.library.tls_stride) {
        counts.region = REGION_THREAD_LOCAL;
        counts.place = (address - THREAD_LOCAL_ADDRESS) % runtime.library.tls_stride;
    } else if (address - STACKS_ADDRESS < threads * STACK_BYTES) {
        counts.region = REGION_STACK;
    }
    return counts;
}

static int by_place(const void *a, const void *b) {
    const struct line_counts *x = a, *y = b;
    return x->region != y->region ? (int)x->region - (int)y->region
                                  : (x->place > y->place) - (x->place < y->place);
}

static int costliest_first(const void *a, const void *b) {
    const struct line_counts *x = a, *y = b;
    return x->wait != y->wait ? (x->wait < y->wait) - (x->wait > y->wait) : by_place(a, b);
}

void line_table_report(void) {
    struct line_counts *all = NEW(struct line_counts, runtime.lines->count);
    size_t count = 0, groups = 0;
    for (size_t i = 0; i < slot_count(); i++) {
        const struct tracked_line *line = runtime.lines->slots[i];
        if (line && (line->transfers > 0 || line->wait > 0))
            all[count++] = counts_of(line);
    }
    qsort(all, count, sizeof *all, by_place);
    for (size_t i = 0; i < count; i++) {
        if (groups == 0 || by_place(&all[groups - 1], &all[i]) != 0) {
            all[groups++] = all[i];
            continue;
        }
        struct line_counts *group = &all[groups - 1];
        group->touched |= all[i].touched;
        group->lines++;
        group->transfers += all[i].transfers;
        group->false_transfers += all[i].false_transfers;
        group->wait += all[i].wait;
    }
    qsort(all, groups, sizeof *all, costliest_first);
    struct channel *channel = runtime.plan.channel;
    channel->line_count = (int)smaller((int64_t)groups, MOST_REPORTED_LINES);
    memcpy(channel->lines, all, (size_t)channel->line_count * sizeof *all);
    free(all);
}
