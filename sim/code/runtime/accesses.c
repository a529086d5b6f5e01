#include "accesses.h"
#include "early_loads.h"
#include "operations.h"
#include "scheduler.h"
#include "site_table.h"
#include "spinning.h"
#include "store_buffer.h"

/* One thread's use of one line. Pointers into the line's arrays do not last across a wait. */
struct line_use {
    struct code_thread *thread;
    struct site_counts *site;
    struct tracked_line *line;
    int copy;
    uint64_t bytes;     /* a bit for each */
    ticks_t head_start; /* of a load: see early_loads.h */
};

ALWAYS_INLINE bool is_on_own_stack(const struct code_thread *thread, uintptr_t address) {
    return address - thread->stack < STACK_BYTES;
}

ALWAYS_INLINE bool crosses_lines(struct access access) {
    return access.address % LINE_BYTES + access.size > LINE_BYTES;
}

/* In instructions. A thread may be spinning on a node in its stack that nobody has visited yet. */
enum { LONGEST_PRIVATE_RUN = 256 };

/* A stack that no other thread has touched is always in its own cache, and so is errno. */
ALWAYS_INLINE bool is_private(struct access access) {
    struct code_thread *thread = runtime.current;
    thread->frame = access.frame;
    if (!runtime.simulating || access.address == (uintptr_t)runtime.error_number)
        return true;
    if (thread->stack_is_shared || !is_on_own_stack(thread, access.address))
        return false;
    if (++runtime.library.counters->instructions < LONGEST_PRIVATE_RUN)
        return true;
    charge_instructions(thread);
    take_turn(thread);
    return !thread->stack_is_shared;
}

static void grant(struct tracked_line *line, int copy, enum mesif state) {
    line->copies[copy] = (struct copy){FOREVER, FOREVER, state, copy};
    line->state.leader = copy;
}

/* The stores to a private stack were not buffered, so a visitor must not see them before the
 * stores that came earlier. */
static void visit_stack(struct code_thread *visitor, struct tracked_line *line, uintptr_t address) {
    struct code_thread *owner = &runtime.threads[(address - STACKS_ADDRESS) / STACK_BYTES];
    owner->stack_is_shared = true;
    if (line->user_count == 0)
        grant(line, line_add_user(line, owner->id), MESIF_MODIFIED);
    if (visitor != owner)
        line->state.free = larger(line->state.free, owner->buffer.empty_at);
}

/* A line that no core has yet comes from memory, unless it follows one that was touched, in which
 * case the prefetcher has fetched it. */
static int add_user(struct code_thread *thread, struct tracked_line *line, uintptr_t address) {
    if (address - STACKS_ADDRESS < (uintptr_t)runtime.thread_count * STACK_BYTES)
        visit_stack(thread, line, address);
    int copy = line_find_user(line, thread->id);
    if (copy != UNSET)
        return copy;
    copy = line_add_user(line, thread->id);
    if (copy == 0 && (*line_slot(line->number - 1) || *line_slot(line->number - 2))) {
        grant(line, copy, MESIF_EXCLUSIVE);
    } else if (copy == 0 && runtime.plan.scenario->machine.costs[COST_MEMORY] >= 0) {
        grant(line, copy, MESIF_EXCLUSIVE);
        line->state.free = line->users[copy].known = line->users[copy].arrival =
            thread->time + cost_of(COST_MEMORY);
    }
    return copy;
}

ALWAYS_INLINE struct line_use use_line(struct code_thread *thread, struct site_counts *site,
                                       uintptr_t address, size_t size, bool writes) {
    struct tracked_line *line = line_at(address);
    int copy = line_find_user(line, thread->id);
    if (copy == UNSET)
        copy = add_user(thread, line, address);
    uint64_t bytes = ~UINT64_C(0) >> (LINE_BYTES - size) << address % LINE_BYTES,
             fresh = bytes & ~line->users[copy].touched;
    line->shared |= fresh & line->touched;
    line->touched |= fresh;
    line->users[copy].touched |= fresh;
    line->written |= writes ? bytes : 0;
    site->count++;
    runtime.plan.channel->state.totals.accesses++;
    return (struct line_use){thread, site, line, copy, bytes, 0};
}

/* Queues a miss, which counts as waiting until the caller says otherwise. Returns its arrival. */
static ticks_t request_line(const struct line_use *use, enum miss miss) {
    struct tracked_line *line = use->line;
    struct code_thread *thread = use->thread;
    int leader = line->state.leader, from = leader == UNSET ? UNSET : line->users[leader].thread;
    /* exclusive_read moves a line that its owner has written. It also moves one for the read of a
     * plain retry loop, as in the engine, since calibration fits the machine to that loop. */
    bool shares = miss == MISS_READ && leader != UNSET &&
                  line->copies[leader].granted != MESIF_MODIFIED &&
                  (use->site->has_moved || !use->site->precedes_update);
    struct delivery delivery =
        protocol_fetch(&runtime.protocol, &line->state, line->copies,
                       (struct miss_request){.miss = miss,
                                             .time = thread->time,
                                             .head_start = use->head_start,
                                             .copy = use->copy,
                                             .thread = thread->id,
                                             .leader_thread = from,
                                             .shares = shares,
                                             .stream = &thread->retry_stream});
    line->state.waiting++;

    line->users[use->copy].arrival = delivery.arrival;
    line->users[use->copy].known = delivery.earliest;
    if (line->parked && line->copies[use->copy].granted >= MESIF_EXCLUSIVE)
        spin_wake_line(line, delivery.departure);
    use->site->misses++;
    if (from != UNSET && from != thread->id) {
        line->transfers++;
        line->false_transfers += line->written && !(use->bytes & line->shared & line->written);
        if (runtime.plan.reports_moves)
            report_move((struct move){from, thread->id, delivery.departure, delivery.arrival});
    }
    return delivery.arrival;
}

ALWAYS_INLINE void wait_for_line(const struct line_use *use, ticks_t arrival, ticks_t *total) {
    struct code_thread *thread = use->thread;
    if (arrival <= thread->time)
        return;
    count_wait(use->site, use->line, arrival - thread->time);
    *total += arrival - thread->time;
    thread->time = arrival;
    take_turn(thread);
}

/* MISSES if the thread has what it needs. */
ALWAYS_INLINE enum miss miss_of(const struct line_use *use, bool writes) {
    const struct copy *copy = &use->line->copies[use->copy];
    if (writes ? copy_is_writable(copy, use->thread->time)
               : copy_is_readable(copy, use->thread->time))
        return MISSES;
    return !writes                                     ? MISS_READ
           : copy_is_readable(copy, use->thread->time) ? MISS_UPGRADE
                                                       : MISS_CAS;
}

/* A read that misses prefetches the next line, which the thread that fills this memory in order
 * must then fetch back. Only untouched lines are taken, so that this cannot feed itself. */
static void prefetch_next_line(const struct line_use *use) {
    uintptr_t next = use->line->number + 1;
    if ((next << LINE_BITS) - HEAP_ADDRESS < HEAP_BYTES && use->line->written &&
        !*line_slot(next)) {
        struct tracked_line *line = line_add(next);
        grant(line, line_add_user(line, use->thread->id), MESIF_EXCLUSIVE);
    }
}

/* Waits until the thread has the line. A write marks it as modified. */
ALWAYS_INLINE void acquire_line(const struct line_use *use, bool writes, ticks_t *total) {
    wait_for_line(use, use->line->users[use->copy].arrival, total);
    enum miss miss = miss_of(use, writes);
    if (miss != MISSES) {
        spin_spoil_turn(use->thread);
        if (miss == MISS_READ)
            prefetch_next_line(use);
        wait_for_line(use, request_line(use, miss), total);
        use->line->state.waiting--;
    }
    if (writes)
        use->line->copies[use->copy].granted = MESIF_MODIFIED;
}

ALWAYS_INLINE void charge_hit(struct code_thread *thread, ticks_t hit) {
    thread->time += hit;
    thread->hidden_instructions = HIDDEN_INSTRUCTIONS;
}

void simulate_load(ACCESS_FIELDS) {
    struct access access = {address, size, kind, is_atomic, frame};
    if (is_private(access))
        return;
    if (crosses_lines(access)) {
        access_range(access, false);
        return;
    }
    spin_keep_registers(runtime.current, access.address);
    struct code_thread *thread = enter_hook(access.frame);
    struct line_use use =
        use_line(thread, site_of(thread, access.kind), access.address, access.size, false);
    if (access.kind == SITE_LOAD)
        spin_before_load(thread, access.address, use.line, use.site);
    if (!use.site->has_loaded) {
        use.site->has_loaded = true;
        use.site->first_address = address;
        use.site->precedes_update = access.is_atomic;
    }
    if (thread->last_load)
        thread->last_load->precedes_update = false;
    thread->last_load = access.is_atomic ? use.site : NULL;
    thread->last_loaded_line = use.line;
    use.site->has_moved |= address != use.site->first_address;
    use.head_start = early_loads_head_start(thread, use.site, address);
    ticks_t issued = thread->time - use.head_start;
    if (!store_buffer_forwards(&thread->buffer, access.address, access.size))
        acquire_line(&use, false, &thread->span.read_wait);
    if (size >= sizeof(uintptr_t))
        early_loads_remember(thread, address, larger(issued, use.line->users[use.copy].known));
    early_loads_count(thread);
    if (access.is_atomic)
        charge_hit(thread, runtime.hit_read);
    else
        runtime.library.counters->instructions++;
}

/* A store to the thread's own stack cannot be buffered, since the runtime's frames use that stack
 * too. If others can see it, it stalls instead. */
static void store_on_stack(struct line_use *use) {
    if (use->line->user_count > 1) {
        spin_reset(use->thread);
        store_buffer_drain(use->thread);
    }
    acquire_line(use, true, &use->thread->span.cas_wait);
}

void simulate_store(ACCESS_FIELDS) {
    struct access access = {address, size, kind, is_atomic, frame};
    if (is_private(access))
        return;
    if (crosses_lines(access)) {
        access_range(access, true);
        return;
    }
    struct code_thread *thread = enter_hook(access.frame);
    struct store_buffer *buffer = &thread->buffer;
    store_buffer_wait_for_room(thread);
    struct line_use use =
        use_line(thread, site_of(thread, access.kind), access.address, access.size, true);
    if (is_on_own_stack(thread, access.address)) {
        store_on_stack(&use);
        runtime.library.counters->instructions++;
        return;
    }
    spin_reset(thread);
    struct tracked_line *line = use.line;
    ticks_t commit = larger(larger(thread->time, buffer->empty_at), line->users[use.copy].arrival);
    enum miss miss = miss_of(&use, true);
    if (miss == MISSES && line->copies[use.copy].leads_until < commit)
        miss = MISS_CAS;
    if (miss != MISSES)
        commit = larger(commit, request_line(&use, miss));
    line->copies[use.copy].granted = MESIF_MODIFIED;
    runtime.library.counters->instructions++;
    if (commit == thread->time && store_buffer_is_empty(buffer)) {
        line->state.waiting -= miss != MISSES;
        return;
    }
    /* The line stays until the store is in it. */
    line->state.free = larger(line->state.free, commit);
    store_buffer_add(thread, (struct buffered_store){.address = access.address,
                                                     .size = access.size,
                                                     .commit = commit,
                                                     .line = line,
                                                     .site = use.site,
                                                     .missed = miss != MISSES});
}

/* Everything before the update asks for its line. */
ALWAYS_INLINE struct line_use begin_update(struct access access) {
    struct code_thread *thread = enter_hook(access.frame);
    spin_reset(thread);
    store_buffer_drain(thread);
    size_t size =
        (size_t)smaller((int64_t)access.size, (int64_t)(LINE_BYTES - access.address % LINE_BYTES));
    struct line_use use =
        use_line(thread, site_of(thread, access.kind), access.address, size, true);
    if (thread->last_load)
        thread->last_load->precedes_update =
            thread->last_loaded_line == use.line && access.kind == SITE_CAS;
    thread->last_load = NULL;
    thread->last_update = use.site;
    thread->span.cas_request = thread->time;
    return use;
}

ALWAYS_INLINE void update_in_own_cache(const struct line_use *use, uintptr_t address) {
    struct code_thread *thread = use->thread;
    acquire_line(use, true, &thread->span.cas_wait);
    if ((size_t)__builtin_popcountll(use->bytes) >= sizeof(uintptr_t))
        early_loads_remember(thread, address, thread->time);
    charge_hit(thread, runtime.hit_cas);
    early_loads_count(thread);
    if (!runtime.protocol.coherence.read_ahead)
        early_loads_restart(thread);
}

void simulate_update(ACCESS_FIELDS) {
    runtime.current->frame = frame;
    if (!runtime.simulating)
        return;
    struct line_use use = begin_update((struct access){address, size, kind, is_atomic, frame});
    update_in_own_cache(&use, address);
}

/* A thread that makes two far atomics in a row has no rival, so it fetches the line instead. */
static bool is_contended(const struct line_use *use) {
    const struct tracked_line *line = use->line;
    return miss_of(use, true) != MISSES &&
           (line->state.leader == UNSET ? line->last_far : line->state.leader) != use->copy;
}

void access_relaxed_update(struct access access) {
    runtime.current->frame = access.frame;
    if (!runtime.simulating)
        return;
    struct line_use use = begin_update(access);
    struct tracked_line *line = use.line;
    if (runtime.protocol.coherence.far_atomic == 0 || !is_contended(&use)) {
        update_in_own_cache(&use, access.address);
        return;
    }
    struct delivery delivery =
        protocol_update_far(&runtime.protocol, &line->state, line->copies, use.thread->time);
    line->last_far = use.copy;
    use.site->misses++;
    if (line->parked)
        spin_wake_line(line, delivery.departure);
    wait_for_line(&use, delivery.arrival, &use.thread->span.cas_wait);
    charge_hit(use.thread, runtime.hit_cas);
    early_loads_restart(use.thread);
}

void access_count_failure(void) {
    struct code_thread *thread = runtime.current;
    if (!runtime.simulating)
        return;
    thread->last_update->failures++;
    operation_count_failure(thread);
    early_loads_restart(thread);
}

void access_fence(const uintptr_t *frame) {
    struct code_thread *thread = enter_hook(frame);
    if (!runtime.simulating)
        return;
    site_of(thread, SITE_FENCE)->count++;
    store_buffer_drain(thread);
    charge_hit(thread, runtime.hit_cas);
    if (!runtime.protocol.coherence.read_ahead)
        early_loads_restart(thread);
}

/* About as many as a core can have under way. */
enum { PARALLEL_MISSES = 8, INSTRUCTIONS_PER_LINE = 4 };

/* Returns the address at which it stopped. */
static uintptr_t fetch_some_lines(struct code_thread *thread, struct site_counts *site,
                                  uintptr_t at, uintptr_t end, bool writes) {
    struct line_use uses[PARALLEL_MISSES];
    ticks_t arrivals[PARALLEL_MISSES];
    bool missed[PARALLEL_MISSES];
    int count = 0;
    for (; count < PARALLEL_MISSES && at < end; count++) {
        size_t size = (size_t)smaller((int64_t)(end - at), (int64_t)(LINE_BYTES - at % LINE_BYTES));
        struct line_use *use = &uses[count];
        *use = use_line(thread, site, at, size, writes);
        enum miss miss = miss_of(use, writes);
        missed[count] = miss != MISSES;
        arrivals[count] =
            missed[count] ? request_line(use, miss) : use->line->users[use->copy].arrival;
        if (writes)
            use->line->copies[use->copy].granted = MESIF_MODIFIED;
        at += size;
    }
    for (int i = 0; i < count; i++) {
        wait_for_line(&uses[i], arrivals[i], &thread->span.read_wait);
        uses[i].line->state.waiting -= missed[i];
    }
    runtime.library.counters->instructions += INSTRUCTIONS_PER_LINE * count;
    return at;
}

UNCHECKED static void touch(uintptr_t address) {
    (void)*(volatile const char *)pointer_at(address);
}

void access_range(struct access access, bool writes) {
    if (access.size == 0 || is_private(access))
        return;
    struct code_thread *thread = runtime.current;
    uintptr_t end =
        access.address + access.size < access.address ? UINTPTR_MAX : access.address + access.size;
    struct site_counts *site = site_of(thread, access.kind);
    spin_reset(thread);
    if (writes) {
        enter_hook(access.frame);
        store_buffer_drain(thread);
    }
    for (uintptr_t at = access.address; at < end;) {
        touch(at);
        at = fetch_some_lines(enter_hook(access.frame), site, at, end, writes);
    }
    /* The bytes are written only now, when a spinning thread may have fetched the first line back.
     */
    for (uintptr_t at = access.address; writes && at < end; at = (at | (LINE_BYTES - 1)) + 1) {
        struct tracked_line *line = line_at(at);
        runtime.unordered_writes += line->state.leader != line_find_user(line, thread->id);
        if (line->parked)
            spin_wake_line(line, thread->time);
    }
}
