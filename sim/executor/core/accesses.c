#include "accesses.h"
#include "line_use.h"
#include "prefetch.h"
#include "store_buffer.h"

#include <string.h>

ALWAYS_INLINE size_t bytes_in_line(uintptr_t address, uintptr_t end) {
    size_t room = LINE_BYTES - address % LINE_BYTES;
    return end - address < room ? end - address : room;
}

uintptr_t written_address(const struct guest_thread *thread) {
    const struct code_exit *exit = thread->exit;
    uintptr_t address = operand_address(&thread->registers, &exit->write);
    if (exit->extra == NO_REGISTER)
        return address;
    uint64_t number = thread->registers.general[exit->extra];
    int64_t bit = exit->write.size == 8   ? (int64_t)number
                  : exit->write.size == 4 ? (int32_t)number
                                          : (int16_t)number;
    return address + ((uintptr_t)(bit >> 3) & ~(uintptr_t)(exit->write.size - 1));
}

/* Takes the lines that nobody has. Returns whether the thread may use all of them freely. */
ALWAYS_INLINE bool claim_range(struct process *process, struct guest_thread *thread,
                               uintptr_t address, size_t size, bool writes) {
    struct pending_access *access = &thread->timing.access;
    bool is_free = true;
    for (uintptr_t at = address; at - address < size; at = (at | (LINE_BYTES - 1)) + 1) {
        if (*owner_of(process, at) == OWNER_NONE && line_claim(process, thread->cpu, at) &&
            !writes && !thread->timing.is_untimed)
            access->loaded = access->earliest + process->core->cold_miss;
        is_free &= line_is_permitted(process, thread->cpu, at, writes);
    }
    return is_free;
}

static void finish(struct process *process, struct guest_thread *thread) {
    struct pending_access *access = &thread->timing.access;
    pipeline_run_exit(process, thread, access->loaded);
    area()->remaining = access->remaining;
}

static void add_miss(struct pending_access *access, struct tracked_line *line) {
    line_add_waiter(&line->state);
    access->misses[access->miss_count++] = line;
}

static void end_misses(struct pending_access *access) {
    while (access->miss_count > 0)
        line_remove_waiter(&access->misses[--access->miss_count]->state);
}

/* The instruction may leave some of its bytes alone, so it waits until it has all of its lines. A
 * spinning thread may have fetched the first back by then. */
static void write_in_place(struct process *process, struct guest_thread *thread) {
    end_misses(&thread->timing.access);
    spin_wake_all(process, thread->time);
    pipeline_restart(&thread->timing.pipeline, thread->time);
    finish(process, thread);
}

static ticks_t fetch_to_write(struct process *process, struct guest_thread *thread,
                              uintptr_t address, size_t size) {
    struct line_use use = use_line(process, thread, address, size, true);
    if (!use.line)
        return 0;
    enum miss miss = miss_of(use, thread->time, true);
    if (miss != MISSES && thread->timing.access.miss_count < MOST_MISSES) {
        request_line(process, thread, use, (struct miss_request){.miss = miss});
        add_miss(&thread->timing.access, use.line);
    }
    return use.line->users[use.user].arrival;
}

static void wait_to_write(struct process *process, struct guest_thread *thread, ticks_t until,
                          struct tracked_line *line, step_function *then) {
    thread->timing.write_wait += larger(until - thread->time, 0);
    thread_wait(process, thread, until,
                (struct time_cause){TIME_CACHE, thread->timing.access.site, line});
    thread->step = then;
}

/* Returns whether the thread must wait for the buffer's stores, and then take the step again. A
 * store to the thread's own line takes an entry too. */
static bool waits_for_buffer(struct process *process, struct guest_thread *thread, bool drains,
                             step_function *step) {
    const struct store_buffer *buffer = &cpu_of(process, thread)->buffer;
    if (store_buffer_is_empty(buffer))
        return false;
    const struct buffered_store *oldest = store_buffer_at(buffer, buffer->head);
    if (!drains && buffer->tail - buffer->head + 2 <= BUFFERED_STORES &&
        thread->timing.stores - oldest->number < model_of(process, thread)->store_entries)
        return false;
    wait_to_write(process, thread, drains ? buffer->empty_at : oldest->commit, oldest->missed,
                  step);
    thread->timing.pipeline.issue = larger(thread->timing.pipeline.issue, thread->time);
    return true;
}

static void request_partial_write(struct process *process, struct guest_thread *thread) {
    const struct pending_access *access = &thread->timing.access;
    if (waits_for_buffer(process, thread, true, request_partial_write))
        return;
    ticks_t arrival = 0;
    uintptr_t end = access->write + access->write_size;
    for (uintptr_t at = access->write; at != end; at += bytes_in_line(at, end))
        arrival = larger(arrival, fetch_to_write(process, thread, at, bytes_in_line(at, end)));
    wait_to_write(process, thread, arrival, NULL, write_in_place);
}

static void buffer_store(struct process *process, struct guest_thread *thread, uintptr_t address,
                         size_t size) {
    struct store_buffer *buffer = &cpu_of(process, thread)->buffer;
    struct line_use use = use_line(process, thread, address, size, true);
    struct tracked_line *line = use.line;
    if (!line)
        return;
    ticks_t commit = larger(larger(thread->time, buffer->empty_at), line->users[use.user].arrival);
    enum miss miss = miss_of(use, thread->time, true);
    if (miss == MISSES && line->copies[use.user].leads_until < commit)
        miss = MISS_CAS;
    if (miss != MISSES)
        commit =
            larger(commit, request_line(process, thread, use, (struct miss_request){.miss = miss}));
    copy_write(&line->copies[use.user]);
    thread->timing.has_stored = true;
    if (commit == thread->time && store_buffer_is_empty(buffer)) {
        count_hit(process, use, thread->time);
        return;
    }
    if (miss != MISSES)
        line_add_waiter(&line->state);
    /* The line stays until the store is in it. */
    line_occupy(&line->state, line_free_from(&line->state, commit));
    struct buffered_store store;
    store.address = address;
    store.commit = commit;
    store.number = thread->timing.stores;
    store.missed = miss != MISSES ? line : NULL;
    store.size = (int)size;
    store.site = thread->timing.access.site;
    store_buffer_add(buffer, &store);
}

static void request_write(struct process *process, struct guest_thread *thread) {
    const struct pending_access *access = &thread->timing.access;
    if (waits_for_buffer(process, thread, false, request_write))
        return;
    uintptr_t end = access->write + access->write_size;
    for (uintptr_t at = access->write; at != end; at += bytes_in_line(at, end))
        buffer_store(process, thread, at, bytes_in_line(at, end));
    finish(process, thread);
}

/* A store reaches the buffer when all before it are done. */
static void begin_write(struct process *process, struct guest_thread *thread) {
    spin_reset(process, thread);
    thread_settle(process, thread);
    thread->step = thread->exit->is_partial ? request_partial_write : request_write;
}

static void receive_read(struct process *process, struct guest_thread *thread) {
    struct pending_access *access = &thread->timing.access;
    end_misses(access);
    thread->timing.access_end = larger(thread->timing.access_end, access->loaded);
    if (access->write_size == 0 ||
        claim_range(process, thread, access->write, access->write_size, true))
        finish(process, thread);
    else if (access->write == access->read && !thread->exit->is_partial)
        request_write(process, thread);
    else
        begin_write(process, thread);
}

/* exclusive_read moves a line that its owner has written. It also moves one for the read of a plain
 * retry loop, as in the engine, since calibration fits the machine to that loop. */
ALWAYS_INLINE bool read_shares(const struct code_exit *exit, const struct tracked_line *line) {
    return line_is_clean(line) && (exit->has_moved || !exit->precedes_cas);
}

/* With read_ahead a miss overlaps the latest atomic update, but no earlier one. On average it gains
 * half of that, since the core may have to start the load again. */
ALWAYS_INLINE ticks_t earliest_miss(const struct thread_timing *timing) {
    ticks_t earliest = larger(timing->access.earliest, timing->update_start);
    return earliest + larger(timing->update_end - earliest, 0) / 2;
}

/* Returns when the line is there. An instruction that goes on to write the bytes asks to own them.
 * A load cannot have missed before its core lost the line. */
ALWAYS_INLINE ticks_t fetch_to_read(struct process *process, struct guest_thread *thread,
                                    uintptr_t address, size_t size, struct tracked_line **awaited) {
    struct pending_access *access = &thread->timing.access;
    const struct store_buffer *buffer = &cpu_of(process, thread)->buffer;
    bool updates = access->write_size > 0 && access->write == access->read;
    struct line_use use = use_line(process, thread, address, size, updates);
    if (!use.line)
        return 0;
    if (!store_buffer_is_empty(buffer) && process->core->forwards_on_miss &&
        store_buffer_forwards(buffer, address, size)) {
        spin_note_load(thread, use.line, access->site, false);
        return 0;
    }
    const struct line_user *user = &use.line->users[use.user];
    enum miss miss = miss_of(use, thread->time, false);
    if (miss == MISSES) {
        count_hit(process, use, thread->time);
    } else if (access->miss_count < MOST_MISSES) {
        ticks_t asked =
            larger(earliest_miss(&thread->timing), use.line->copies[use.user].valid_until);
        request_line(process, thread, use,
                     (struct miss_request){.miss = updates ? MISS_CAS : miss,
                                           .head_start = larger(thread->time - asked, 0),
                                           .shares = read_shares(thread->exit, use.line)});
        add_miss(access, use.line);
    }
    bool waits = user->arrival > thread->time || miss != MISSES;
    spin_note_load(thread, use.line, access->site, waits);
    *awaited = waits ? use.line : *awaited;
    access->loaded =
        larger(access->loaded, larger(access->earliest, user->known) + process->core->hit_read);
    return user->arrival;
}

ALWAYS_INLINE void wait_to_read(struct process *process, struct guest_thread *thread,
                                ticks_t arrival, struct tracked_line *line) {
    if (arrival <= thread->time) {
        receive_read(process, thread);
        return;
    }
    thread->timing.read_wait += arrival - thread->time;
    thread_wait(process, thread, arrival,
                (struct time_cause){TIME_CACHE, thread->timing.access.site, line});
    thread->step = receive_read;
}

ALWAYS_INLINE void note_load(struct guest_thread *thread, uintptr_t address) {
    struct code_exit *exit = thread->exit;
    if (!exit->first_loaded)
        exit->first_loaded = address;
    exit->has_moved |= address != exit->first_loaded;
    if (thread->timing.last_load)
        thread->timing.last_load->precedes_cas = false;
    thread->timing.last_load = exit;
    thread->timing.last_loaded_line = address >> LINE_BITS;
}

static void request_read(struct process *process, struct guest_thread *thread) {
    const struct pending_access *access = &thread->timing.access;
    struct tracked_line *line = NULL;
    ticks_t arrival = 0;
    uintptr_t end = access->read + access->read_size;
    for (uintptr_t at = access->read; at != end; at += bytes_in_line(at, end))
        arrival =
            larger(arrival, fetch_to_read(process, thread, at, bytes_in_line(at, end), &line));
    if (access->write_size == 0)
        note_load(thread, access->read);
    if (thread->exit->has_moved)
        prefetch_follow(process, thread);
    wait_to_read(process, thread, arrival, line);
}

ALWAYS_INLINE void begin_site(struct process *process, struct guest_thread *thread,
                              enum site_kind kind) {
    thread->timing.access.site = site_of(process, thread, kind);
    process->core->sites[thread->timing.access.site].count++;
}

ALWAYS_INLINE void reset_access(struct guest_thread *thread) {
    struct pending_access *access = &thread->timing.access;
    const struct code_exit *exit = thread->exit;
    access->read_size = exit->read.size;
    access->write_size = exit->write.size;
    access->earliest = pipeline_load_time(&thread->timing.pipeline, exit_operation(exit));
    access->loaded = 0;
    access->remaining = 0;
}

ALWAYS_INLINE void begin(struct process *process, struct guest_thread *thread,
                         enum site_kind kind) {
    struct pending_access *access = &thread->timing.access;
    bool reads_freely = claim_range(process, thread, access->read, access->read_size, false),
         writes_freely = claim_range(process, thread, access->write, access->write_size, true);
    if (writes_freely && access->write_size > 0 && thread->timing.spin.notes_stores)
        spin_note_store(process, thread, access->write, access->write_size);
    if (reads_freely && writes_freely) {
        finish(process, thread);
        return;
    }
    begin_site(process, thread, kind);
    access->earliest = larger(access->earliest, thread->timing.work_end);
    if (reads_freely) {
        begin_write(process, thread);
        return;
    }
    if (!writes_freely)
        spin_reset(process, thread);
    thread_advance(process, thread, access->earliest);
    thread->step = request_read;
}

void access_begin(struct process *process, struct guest_thread *thread) {
    struct pending_access *access = &thread->timing.access;
    const struct code_exit *exit = thread->exit;
    reset_access(thread);
    if (exit->write.size)
        access->write = written_address(thread);
    if (exit->read.size)
        access->read = exit->extra == NO_REGISTER ? operand_address(&thread->registers, &exit->read)
                                                  : access->write;
    begin(process, thread, exit->write.size ? SITE_STORE : SITE_LOAD);
}

/* How many of the bytes from there on are in lines that the thread may use freely, or else in the
 * first line. */
static size_t free_run(struct process *process, struct guest_thread *thread, uintptr_t address,
                       size_t most, bool writes) {
    size_t run = 0;
    while (run < most && claim_range(process, thread, address + run, 1, writes))
        run += LINE_BYTES - (address + run) % LINE_BYTES;
    return (size_t)smaller((int64_t)most, (int64_t)(run ? run : LINE_BYTES - address % LINE_BYTES));
}

/* Going backwards is rare, and takes one element at a time. A comparison may end long before its
 * count does, so it goes on a line at a time. */
void access_begin_repeat(struct process *process, struct guest_thread *thread) {
    enum { MOST_BYTES = 16384, START_CYCLES = 20, BYTES_PER_CYCLE = 32 };
    struct pending_access *access = &thread->timing.access;
    const struct code_exit *exit = thread->exit;
    uint64_t *count = &thread->registers.general[RCX];
    size_t element = exit->write.size ? exit->write.size : exit->read.size;
    size_t bytes = element * (*count < MOST_BYTES ? *count : MOST_BYTES);
    bytes = (size_t)smaller((int64_t)bytes, (int64_t)(thread->registers.direction ? element
                                                      : exit->write.size          ? MOST_BYTES
                                                                                  : LINE_BYTES));
    reset_access(thread);
    spin_reset(process, thread);
    if (exit->read.size) {
        access->read = operand_address(&thread->registers, &exit->read);
        bytes = free_run(process, thread, access->read, bytes, false);
    }
    if (exit->write.size) {
        access->write = operand_address(&thread->registers, &exit->write);
        bytes = free_run(process, thread, access->write, bytes, true);
    }
    uint64_t part = bytes == 0 ? 0 : bytes < element ? 1 : bytes / element;
    access->remaining = *count - part;
    *count = part;
    access->read_size *= part;
    access->write_size *= part;
    struct pipeline *pipeline = &thread->timing.pipeline;
    if (!thread->timing.is_untimed)
        pipeline->issue += process->core->alone.cycle *
                           (int64_t)((exit->write.size ? bytes / BYTES_PER_CYCLE : part) +
                                     (access->remaining == 0 ? START_CYCLES : 0));
    begin(process, thread, SITE_COPY);
}

/* 0 if the lane is masked out. */
static uintptr_t lane_address(const struct guest_thread *thread, struct memory_operand operand,
                              int lane) {
    const struct code_exit *exit = thread->exit;
    const struct registers *registers = &thread->registers;
    bool is_used = exit->extra < 0
                       ? registers->masks[-exit->extra] >> lane & 1
                       : registers->vectors[exit->extra][(lane + 1) * operand.size - 1] >> 7;
    const uint8_t *indices = registers->vectors[operand.index];
    int32_t narrow = 0;
    int64_t wide = 0;
    memcpy(exit->index_size == 4 ? (void *)&narrow : (void *)&wide,
           indices + (ptrdiff_t)lane * exit->index_size, exit->index_size);
    operand.index = NO_REGISTER;
    return is_used
               ? operand_address(registers, &operand) + (uintptr_t)(narrow + wide) * operand.scale
               : 0;
}

static void request_lanes(struct process *process, struct guest_thread *thread) {
    const struct code_exit *exit = thread->exit;
    const struct memory_operand *operand = exit->write.size ? &exit->write : &exit->read;
    struct tracked_line *line = NULL;
    ticks_t arrival = 0;
    if (exit->write.size && waits_for_buffer(process, thread, true, request_lanes))
        return;
    for (int lane = 0; lane < exit->lanes; lane++) {
        uintptr_t at = lane_address(thread, *operand, lane);
        size_t size = bytes_in_line(at, at + operand->size);
        if (at)
            arrival =
                larger(arrival, exit->write.size ? fetch_to_write(process, thread, at, size)
                                                 : fetch_to_read(process, thread, at, size, &line));
    }
    if (exit->write.size)
        wait_to_write(process, thread, arrival, NULL, write_in_place);
    else
        wait_to_read(process, thread, arrival, line);
}

void access_begin_gather(struct process *process, struct guest_thread *thread) {
    reset_access(thread);
    spin_reset(process, thread);
    begin_site(process, thread, thread->exit->write.size ? SITE_STORE : SITE_LOAD);
    thread->timing.pipeline.issue += process->core->alone.cycle * thread->exit->lanes;
    thread_advance(process, thread, thread->timing.access.earliest);
    thread->step = request_lanes;
}
