#include "spinning.h"
#include "early_loads.h"
#include "scheduler.h"
#include "store_buffer.h"

/* Never 0. The first register is the stack pointer. */
UNCHECKED static uint64_t hash_state(const struct code_thread *thread) {
    uint64_t hash = 0;
    for (int i = 0; i < SAVED_WORDS; i++)
        hash = (hash ^ hash >> 32 ^ thread->watch.registers[i]) * UINT64_C(0x9e3779b97f4a7c15);
    for (uintptr_t at = (uintptr_t)(thread->frame + 2); at < thread->stack_top; at += sizeof at)
        hash =
            (hash ^ hash >> 32 ^ *(const uintptr_t *)pointer_at(at)) * UINT64_C(0x9e3779b97f4a7c15);
    return hash | 1;
}

static void wake(struct code_thread *thread, ticks_t time) {
    ticks_t period = thread->watch.period,
            turns = (larger(time - thread->time, 0) + period - 1) / period;
    if (thread->time + turns * period < scheduled_time(thread))
        schedule_thread(thread, thread->time + turns * period);
}

/* When a turn can first differ: one of its lines is lost, or a store of the thread's own commits.
 * FOREVER if neither is due yet. */
static ticks_t first_loss(const struct code_thread *thread) {
    const struct store_buffer *buffer = &thread->buffer;
    ticks_t loss = store_buffer_is_empty(buffer)
                       ? FOREVER
                       : buffer->stores[buffer->head % BUFFERED_STORES].commit;
    for (int i = 0; i < thread->watch.line_count; i++) {
        const struct tracked_line *line = thread->watch.lines[i];
        loss = smaller(loss, line->copies[line_find_user(line, thread->id)].valid_until);
    }
    return loss;
}

static void park(struct code_thread *thread, struct site_counts *site) {
    struct spin_watch *watch = &thread->watch;
    ticks_t began = thread->time, loss = first_loss(thread);
    if (loss <= began)
        return;
    watch->period = larger(1, began - watch->turn_start);
    for (int i = 0; i < watch->line_count; i++)
        watch->lines[i]->parked++;
    thread->status = THREAD_PARKED;
    if (loss != FOREVER)
        wake(thread, loss);
    suspend_until(thread, FOREVER);
    for (int i = 0; i < watch->line_count; i++)
        watch->lines[i]->parked--;
    count_wait(site, watch->lines[0], thread->time - began);
    thread->span.read_wait += thread->time - began;
}

/* A loop whose state keeps changing is hashed ever more rarely. Two turns in a row are needed. */
static void end_turn(struct code_thread *thread, struct site_counts *site, uint64_t state) {
    struct spin_watch *watch = &thread->watch;
    bool repeats = state && state == watch->state;
    bool is_clean =
        watch->line_count <= WATCHED_LINES && watch->unordered_writes == runtime.unordered_writes;
    if (repeats && is_clean)
        park(thread, site);
    if (!repeats && watch->state) {
        watch->next_hash = watch->turns + smaller(watch->turns / 2, 64);
        state = 0;
    }
    watch->state = state;
}

/* Brent's method finds the loop: the anchor moves on at doubling distances until a load meets it.
 */
UNCHECKED void spin_before_load(struct code_thread *thread, uintptr_t address,
                                struct tracked_line *line, struct site_counts *site) {
    enum { FIRST_DISTANCE = 2 };
    struct spin_watch *watch = &thread->watch;
    uintptr_t call = thread->frame[1];
    bool is_anchor = call == watch->call && address == watch->address;
    if (is_anchor) {
        end_turn(thread, site, ++watch->turns >= watch->next_hash ? hash_state(thread) : 0);
        watch->next_anchor = watch->loads + 4 * WATCHED_LINES;
        if (watch->turns > 1)
            early_loads_restart(thread);
    } else if (watch->loads >= watch->next_anchor) {
        is_anchor = true;
        watch->call = call;
        watch->address = address;
        watch->state = 0;
        watch->turns = watch->next_hash = 0;
        watch->next_anchor =
            watch->loads + smaller(watch->loads + FIRST_DISTANCE, 4 * WATCHED_LINES);
    }
    watch->loads++;
    if (is_anchor) {
        watch->line_count = 0;
        watch->turn_start = thread->time;
        watch->unordered_writes = runtime.unordered_writes;
    }
    if (watch->line_count > WATCHED_LINES)
        return;
    for (int i = 0; i < watch->line_count; i++)
        if (watch->lines[i] == line)
            return;
    if (watch->line_count++ < WATCHED_LINES)
        watch->lines[watch->line_count - 1] = line;
}

void spin_wake_line(struct tracked_line *line, ticks_t time) {
    for (int user = 0; user < line->user_count; user++) {
        struct code_thread *thread = &runtime.threads[line->users[user].thread];
        for (int i = 0; thread->status == THREAD_PARKED && i < thread->watch.line_count; i++)
            if (thread->watch.lines[i] == line)
                wake(thread, time);
    }
}

bool spin_wake_all(ticks_t time) {
    bool any = false;
    runtime.unordered_writes++;
    for (struct code_thread *thread = runtime.threads;
         thread < runtime.threads + runtime.thread_count; thread++) {
        if (thread->status == THREAD_PARKED)
            wake(thread, time);
        any |= thread->status == THREAD_PARKED;
    }
    return any;
}
