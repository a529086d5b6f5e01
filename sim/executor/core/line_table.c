#include "line_table.h"
#include "line_report.h"

#include "executor/kernel/kernel.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { FIRST_HITS_TO_LEAVE = 24, MOST_HITS_TO_LEAVE = 1 << 14, MOST_TRACKED_LINES = 1 << 18 };
enum { PART_SHIFT = 58 };

void lines_start(struct process *process) {
    struct core_state *core = process->core;
    core->owners = mmap(NULL, OWNER_ENTRIES * sizeof *core->owners, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    core->lines = NEW(struct line_table, 1);
    core->lines->report = line_report_new();
    if (core->owners == MAP_FAILED)
        REFUSE(process, "lfsim cannot reserve 4 GiB of addresses: %s; raise `ulimit -v`",
               strerror(errno));
    madvise(core->owners, OWNER_ENTRIES * sizeof *core->owners, MADV_NOHUGEPAGE);
}

void lines_set_unsimulated(struct process *process, bool is_unsimulated) {
    struct core_state *core = process->core;
    core->is_unsimulated = is_unsimulated;
    memset(area()->denies_read, !is_unsimulated, OWNER_CODES);
    memset(area()->denies_write, !is_unsimulated, OWNER_CODES);
    memset(area()->denies_update, !is_unsimulated, OWNER_CODES);
    area()->denies_read[OWNER_READERS] = false;
    if (core->current_cpu)
        lines_permit(core->current_cpu->number, true);
}

bool line_claim(struct process *process, int cpu, uintptr_t address) {
    enum { CACHED_LINES = (8 << 20) / LINE_BYTES, OVERHEAD_LINES = 128 };
    if (++process->core->lines->claimed >
        CACHED_LINES + OVERHEAD_LINES * (int64_t)process->plan.channel->threads_started)
        process->used_costs |= 1U << COST_MEMORY;
    const struct mapping *mapping = address_space_find(process, address);
    *owner_of(process, address) =
        (uint16_t)(mapping && mapping->protection & PROT_WRITE ? OWNER_CPU + cpu : OWNER_READERS);
    return !*owner_of(process, address - LINE_BYTES) && !*owner_of(process, address + LINE_BYTES) &&
           !*owner_of(process, address - 2 * (uintptr_t)LINE_BYTES) && mapping &&
           !mapping->is_stack;
}

int line_add_user(const struct process *process, struct tracked_line *line, int cpu) {
    int user = line->user_count++;
    if (user >= FIRST_USERS && (user & (user - 1)) == 0) {
        struct copy *copies =
            memcpy(NEW(struct copy, 2 * user), line->copies, (size_t)user * sizeof *copies);
        struct line_user *users =
            memcpy(NEW(struct line_user, 2 * user), line->users, (size_t)user * sizeof *users);
        if (user > FIRST_USERS) {
            free(line->copies);
            free(line->users);
        }
        line->copies = copies;
        line->users = users;
    }
    line->copies[user] = copy_unused();
    line->users[user] = (struct line_user){.cpu = cpu};
    if (!line->user_of_cpu && user > process->cpu_count / 64 + FIRST_USERS) {
        line->user_of_cpu = NEW(uint16_t, process->cpu_count);
        for (int i = 0; i < user; i++)
            line->user_of_cpu[line->users[i].cpu] = (uint16_t)(i + 1);
    }
    if (line->user_of_cpu)
        line->user_of_cpu[cpu] = (uint16_t)(user + 1);
    return user;
}

static struct tracked_line *add_line(struct process *process, uintptr_t key) {
    struct tracked_line *line = NEW(struct tracked_line, 1);
    line->state = line_unused();
    line->copies = line->first_copies;
    line->users = line->first_users;
    line->last_far = UNSET;
    line->region = REGION_OTHER;
    line->hits_to_leave = INT_MAX;
    address_map_put(&process->core->lines->by_number, key, line);
    return line;
}

static struct tracked_line *add_program_line(struct process *process, uintptr_t address) {
    const struct line_cure *cure = &process->plan.cure;
    struct tracked_line *line = add_line(process, address >> LINE_BITS);
    line->address = address & ~(uintptr_t)(LINE_BYTES - 1);
    line->hits_to_leave = FIRST_HITS_TO_LEAVE / 4;
    if (counts_are_frozen(process))
        return line;
    line_locate(process, line);
    if (cure->kind == CURE_NONE || cure->region != line->region)
        return line;
    uintptr_t place = line->region == REGION_HEAP || line->region == REGION_STACK
                          ? call_signature(process->plan.channel->calls, (int)line->place)
                          : line->place;
    for (const struct cured_lines *it = cure->entries; it < cure->entries + cure->count; it++) {
        if (it->place != place)
            continue;
        line->is_costless = cure->kind == CURE_UNCONTENDED;
        line->partition = cure->kind == CURE_PAD ? it->partition | 1 : 0;
    }
    return line;
}

/* The stores that a CPU has made to its own lines were not buffered. Another must not see them
 * before the buffered ones that came earlier. */
static void take_from_owner(struct process *process, struct tracked_line *line, int owner) {
    bool is_cpu = owner >= OWNER_CPU;
    for (int cpu = is_cpu ? owner - OWNER_CPU : 0;
         cpu < (is_cpu ? owner - OWNER_CPU + 1 : process->cpu_count); cpu++)
        line_occupy(&line->state, line_free_from(&line->state, process->cpus[cpu].buffer.empty_at));
    if (is_cpu) {
        int user = line_find_user(line, owner - OWNER_CPU);
        if (user == UNSET)
            user = line_add_user(process, line, owner - OWNER_CPU);
        protocol_give(&line->state, line->copies, user);
    }
    line->hits = 0;
    line->hits_to_leave = (int)smaller(4 * (int64_t)line->hits_to_leave, MOST_HITS_TO_LEAVE);
}

struct tracked_line *line_track(struct process *process, uintptr_t address, int *loser) {
    struct tracked_line *line = line_find(process, address);
    uint16_t *owner = owner_of(process, address);
    const struct mapping *mapping = address_space_find(process, address);
    if (!line)
        line = add_program_line(process, address);
    line->protection = mapping ? mapping->protection : PROT_NONE;
    line->mapping_version = process->core->lines->mapping_version;
    *loser = *owner >= OWNER_CPU       ? *owner - OWNER_CPU
             : *owner == OWNER_READERS ? LOSS_TO_ALL
                                       : LOSS_NONE;
    if (*owner != OWNER_TRACKED)
        take_from_owner(process, line, *owner);
    *owner = OWNER_TRACKED;
    return line;
}

struct tracked_line *line_part(struct process *process, const struct tracked_line *line,
                               uintptr_t address) {
    uint64_t starts = line->partition & ~UINT64_C(0) >> (LINE_BYTES - 1 - address % LINE_BYTES);
    uintptr_t key = address >> LINE_BITS | (uintptr_t)1 << (PART_SHIFT - 1) |
                    (uintptr_t)(63 - __builtin_clzll(starts)) << PART_SHIFT;
    struct tracked_line *part = address_map_get(&process->core->lines->by_number, key);
    if (!part) {
        part = add_line(process, key);
        part->state = line_unused();
        line_occupy(&part->state, line_free_from(&line->state, 0));
        part->address = line->address;
        part->region = line->region;
        part->place = line->place;
    }
    part->protection = line->protection;
    return part;
}

static bool is_quiet(const struct tracked_line *line, ticks_t now) {
    return !line_has_waiters(&line->state) && line_free_from(&line->state, now) == now;
}

/* The owner that the line has if it is not tracked. */
static uint16_t natural_owner(const struct tracked_line *line, ticks_t now) {
    int leader = line->state.leader;
    return leader == UNSET ? OWNER_NONE
           : copy_is_writable(&line->copies[leader], now)
               ? (uint16_t)(OWNER_CPU + line->users[leader].cpu)
               : OWNER_READERS;
}

/* A line with many readers needs as many times more hits, since a writer would stop them all. */
void line_try_to_untrack(struct process *process, struct tracked_line *line, int user,
                         ticks_t now) {
    uint16_t owner = natural_owner(line, now);
    if (!is_quiet(line, now) || line->copies[user].valid_until != FOREVER)
        line->hits = 0;
    else if (owner != OWNER_READERS || line->hits / line->user_count >= line->hits_to_leave)
        *owner_of(process, line->address) = owner;
}

void lines_forget(struct process *process, uintptr_t start, uintptr_t end) {
    enum { PAGE_ENTRIES = 4096 / sizeof(uint16_t) };
    uint16_t *owners = process->core->owners;
    uint64_t first = (start >> LINE_BITS) % OWNER_ENTRIES, count = (end - start) >> LINE_BITS;
    lines_note_new_mapping(process);
    if (counts_are_frozen(process))
        return;
    for (count = count < OWNER_ENTRIES ? count : OWNER_ENTRIES; count > 0;) {
        uint64_t part = PAGE_ENTRIES - first % PAGE_ENTRIES, room = OWNER_ENTRIES - first;
        if (part == PAGE_ENTRIES && count >= PAGE_ENTRIES) {
            part = (count < room ? count : room) / PAGE_ENTRIES * PAGE_ENTRIES;
            madvise(owners + first, part * sizeof *owners, MADV_DONTNEED);
        } else {
            part = part < count ? part : count;
            for (uint64_t i = first; i < first + part; i++)
                if (owners[i])
                    owners[i] = OWNER_NONE;
        }
        first = (first + part) % OWNER_ENTRIES;
        count -= part;
    }
}

static void free_line(struct tracked_line *line) {
    if (line->user_count > FIRST_USERS) {
        free(line->copies);
        free(line->users);
    }
    free(line->user_of_cpu);
    free(line);
}

bool lines_trim(struct process *process, ticks_t now) {
    struct line_table *table = process->core->lines;
    if (table->by_number.count < table->kept + MOST_TRACKED_LINES / 2)
        return false;
    struct address_map old = table->by_number;
    table->by_number = (struct address_map){0};
    for (struct address_entry *entry = old.entries; entry <= old.entries + old.mask; entry++) {
        struct tracked_line *line = entry->value;
        if (!line)
            continue;
        if (line->is_used || line->parked || !is_quiet(line, now) || line->partition ||
            entry->key != line->address >> LINE_BITS) {
            line->is_used = false;
            address_map_put(&table->by_number, entry->key, line);
            continue;
        }
        if (*owner_of(process, line->address) == OWNER_TRACKED)
            *owner_of(process, line->address) = natural_owner(line, now);
        line_report_add(process, table->report, line);
        free_line(line);
    }
    table->kept = table->by_number.count;
    address_map_free(&old);
    return true;
}

void lines_clear_counts(struct process *process) {
    struct line_table *table = process->core->lines;
    for (size_t i = 0; table->by_number.entries && i <= table->by_number.mask; i++) {
        struct tracked_line *line = table->by_number.entries[i].value;
        if (line) {
            line->transfers = line->false_transfers = 0;
            line->wait = 0;
        }
    }
    line_report_clear(table->report);
}

void lines_report(struct process *process) {
    struct line_table *table = process->core->lines;
    for (size_t i = 0; table->by_number.entries && i <= table->by_number.mask; i++)
        if (table->by_number.entries[i].value)
            line_report_add(process, table->report, table->by_number.entries[i].value);
    line_report_publish(table->report, process->plan.channel);
}
