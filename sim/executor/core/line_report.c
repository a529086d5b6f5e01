#include "line_report.h"
#include "sites.h"

#include "executor/allocations.h"
#include "executor/kernel/kernel.h"

#include <stdlib.h>
#include <string.h>

struct line_group {
    struct line_counts counts;
    double hottest_wait;
};

struct line_report {
    struct address_map groups;
};

static bool locate_in_thread_data(const struct process *process, struct tracked_line *line) {
    const struct channel *channel = process->plan.channel;
    uintptr_t bytes = 0;
    for (int i = 0; i < channel->image_count; i++)
        bytes += channel->images[i].thread_data_bytes;
    for (int i = 0; i < process->slots_used; i++) {
        const struct guest_thread *thread = process->threads[i];
        if (thread && thread->registers.fs_base - line->address - 1 < bytes + LINE_BYTES - 1) {
            line->place = thread->registers.fs_base - line->address;
            return true;
        }
    }
    return false;
}

/* A frame lies above the return address of the call that its function is making. */
static int call_below(struct process *process, struct guest_thread *thread, uintptr_t address) {
    struct call_stack *calls = &thread->timing.calls;
    int depth = calls->depth;
    call_of(process, thread);
    for (uintptr_t at = thread->registers.general[RSP] & ~(uintptr_t)7, word;
         at < address && depth > 0; at += sizeof word) {
        memcpy(&word, pointer_at(at), sizeof word);
        depth -= word == frame_block(calls, depth - 1)->end;
    }
    return depth < calls->depth ? calls->frames[depth].node : 0;
}

static int locate_in_stack(struct process *process, const struct mapping *stack,
                           uintptr_t address) {
    enum { FARTHEST = 1 << 20 };
    for (int i = 0; i < process->slots_used; i++) {
        struct guest_thread *thread = process->threads[i];
        uintptr_t pointer = thread ? thread->registers.general[RSP] : 0;
        if (stack->protection && pointer >= stack->start && pointer < stack->end &&
            address - pointer < FARTHEST)
            return call_below(process, thread, address + LINE_BYTES / 2);
    }
    return 0;
}

void line_locate(struct process *process, struct tracked_line *line) {
    const struct channel *channel = process->plan.channel;
    for (int i = channel->image_count - 1; i >= 0; i--) {
        if (!channel->images[i].is_unloaded &&
            line->address + LINE_BYTES > channel->images[i].start &&
            line->address < channel->images[i].end) {
            line->region = REGION_GLOBAL;
            line->place = line->address;
            return;
        }
    }
    const struct mapping *mapping = address_space_find(process, line->address);
    bool is_stack = mapping && mapping->is_stack;
    line->place = is_stack ? 0 : (uintptr_t)allocation_at(process, line->address);
    line->region = line->place                            ? REGION_HEAP
                   : locate_in_thread_data(process, line) ? REGION_THREAD_LOCAL
                   : is_stack                             ? REGION_STACK
                                                          : REGION_OTHER;
    if (line->region == REGION_STACK)
        line->place = (uintptr_t)locate_in_stack(process, mapping, line->address);
}

struct line_report *line_report_new(void) {
    return NEW(struct line_report, 1);
}

void line_report_clear(struct line_report *report) {
    for (size_t i = 0; report->groups.entries && i <= report->groups.mask; i++)
        free(report->groups.entries[i].value);
    address_map_free(&report->groups);
}

/* Bytes that nobody has used go with those before them. */
static uint64_t partition_by_users(const struct tracked_line *line) {
    uint64_t partition = 0;
    for (int byte = 0, last = UNSET; byte < LINE_BYTES; byte++) {
        if (!(line->touched >> byte & 1))
            continue;
        for (int i = 0; last != UNSET && i < line->user_count; i++)
            partition |= ((line->users[i].touched >> byte ^ line->users[i].touched >> last) & 1)
                         << byte;
        last = byte;
    }
    return partition;
}

void line_report_add(const struct process *process, struct line_report *report,
                     struct tracked_line *line) {
    if (!line->address || (line->transfers == 0 && line->wait == 0))
        return;
    /* The memory may have been allocated anew since the line was first shared. */
    int call = line->region == REGION_HEAP || line->region == REGION_OTHER
                   ? allocation_at(process, line->address)
                   : 0;
    enum region region = call ? REGION_HEAP : line->region;
    uintptr_t place = call ? (uintptr_t)call : line->place, key = place << 3 | region;
    struct line_group *group = address_map_get(&report->groups, key);
    if (!group) {
        group = NEW(struct line_group, 1);
        *group = (struct line_group){{.region = region, .place = place}, UNSET};
        address_map_put(&report->groups, key, group);
    }
    group->counts.lines++;
    group->counts.transfers += line->transfers;
    group->counts.false_transfers += line->false_transfers;
    group->counts.wait += line->wait;
    if (line->wait > group->hottest_wait) {
        group->hottest_wait = line->wait;
        group->counts.hottest = line->address;
        group->counts.touched = line->touched;
        group->counts.partition = partition_by_users(line);
    }
}

static int most_waiting_first(const void *first, const void *second) {
    const struct line_counts *a = first, *b = second;
    if (a->wait != b->wait)
        return a->wait < b->wait ? 1 : -1;
    if (a->transfers != b->transfers)
        return a->transfers < b->transfers ? 1 : -1;
    return (a->hottest > b->hottest) - (a->hottest < b->hottest);
}

void line_report_publish(struct line_report *report, struct channel *channel) {
    struct line_counts *all = NEW(struct line_counts, report->groups.count + 1);
    size_t count = 0;
    for (size_t i = 0; report->groups.entries && i <= report->groups.mask; i++)
        if (report->groups.entries[i].value)
            all[count++] = ((struct line_group *)report->groups.entries[i].value)->counts;
    qsort(all, count, sizeof *all, most_waiting_first);
    channel->line_count = (int)smaller((int64_t)count, MOST_REPORTED_LINES);
    memcpy(channel->lines, all, (size_t)channel->line_count * sizeof *all);
    free(all);
    line_report_clear(report);
}
