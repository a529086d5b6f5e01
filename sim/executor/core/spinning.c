#include "spinning.h"
#include "time_account.h"
#include "turns.h"

#include "executor/kernel/kernel.h"

#include <string.h>

void spin_note_store(struct process *process, struct guest_thread *thread, uintptr_t address,
                     size_t size) {
    struct spin_watch *watch = &thread->timing.spin;
    struct noted_store *store = &watch->stores[watch->store_count];
    if (watch->store_count == WATCHED_STORES || size > sizeof store->before ||
        !guest_read(process, address, store->before, size)) {
        watch->notes_stores = false;
        return;
    }
    store->address = address;
    store->size = size;
    watch->store_count++;
}

/* Only the first store to some bytes saw what they held before the turn. */
static bool stores_changed_nothing(const struct spin_watch *watch) {
    for (int i = 0; i < watch->store_count; i++) {
        const struct noted_store *store = &watch->stores[i];
        bool is_first = true;
        for (int j = 0; j < i; j++)
            is_first &=
                watch->stores[j].address != store->address || watch->stores[j].size < store->size;
        if (is_first && memcmp(store->before, pointer_at(store->address), store->size) != 0)
            return false;
    }
    return true;
}

static uint64_t hash_vectors(const struct registers *registers) {
    return text_hash_bytes((const char *)registers->vectors, area()->has_avx512
                                                                 ? sizeof registers->vectors
                                                                 : sizeof registers->vectors / 2);
}

/* A call or a push does not call out, and can carry a loop's progress: the address to return to, or
 * a counter that the callee has saved. */
static uint64_t hash_stack(const struct process *process, const struct guest_thread *thread) {
    enum { MOST_BYTES = 64 << 10 };
    uintptr_t start = thread->registers.general[RSP];
    const struct mapping *stack = address_space_find(process, start);
    uint64_t hash = 1, word;
    if (!stack || !stack->protection)
        return hash;
    uintptr_t end = stack->end - start < MOST_BYTES ? stack->end : start + MOST_BYTES;
    for (uintptr_t at = start; at + sizeof word <= end; at += sizeof word) {
        memcpy(&word, pointer_at(at), sizeof word);
        hash = (hash ^ hash >> 32 ^ word) * STREAM_STEP;
    }
    return hash;
}

static int64_t disturbances(const struct process *process, const struct guest_thread *thread) {
    return process->core->disturbances + cpu_of(process, thread)->disturbances;
}

/* Stores to the thread's own lines are not seen, so a loop that has some goes round once more with
 * each of them calling out. A loop whose state keeps changing is compared ever more rarely. */
static bool end_turn(const struct process *process, struct guest_thread *thread) {
    struct spin_watch *watch = &thread->timing.spin;
    bool had_state = watch->has_state, noted_stores = watch->notes_stores;
    watch->has_state = watch->notes_stores = false;
    if (++watch->turns < watch->next_comparison)
        return false;
    bool is_same = had_state && memcmp(watch->registers, thread->registers.general,
                                       sizeof watch->registers) == 0;
    bool is_proven = is_same;
    bool has_pushed = thread->timing.stores - thread->timing.explicit_stores != watch->pushes;
    if (is_same && (watch->uses_vectors || has_pushed)) {
        uint64_t hash = (watch->uses_vectors ? hash_vectors(&thread->registers) : 0) ^
                        (has_pushed ? hash_stack(process, thread) : 0);
        is_proven = hash == watch->state_hash;
        is_same = is_proven || watch->state_hash == 0;
        watch->state_hash = hash;
    }
    if (is_same && thread->timing.explicit_stores != watch->explicit_stores) {
        is_proven &= noted_stores;
        is_same = watch->notes_stores = !noted_stores || stores_changed_nothing(watch);
        watch->store_count = 0;
    }
    if (had_state && !is_same) {
        watch->next_comparison = watch->turns + (int)smaller(watch->turns / 2, 256);
        return false;
    }
    if (!had_state) {
        memcpy(watch->registers, thread->registers.general, sizeof watch->registers);
        watch->state_hash = 0;
    }
    watch->has_state = true;
    return is_proven;
}

static void begin_turn(const struct process *process, struct guest_thread *thread) {
    struct spin_watch *watch = &thread->timing.spin;
    watch->line_count = 0;
    watch->site = UNSET;
    watch->uses_vectors = thread->exit->block && thread->exit->block->flags & BLOCK_USES_VECTORS;
    watch->yields = watch->was_parked = false;
    watch->turn_start = thread->timing.pipeline.retire;
    watch->explicit_stores = thread->timing.explicit_stores;
    watch->pushes = thread->timing.stores - thread->timing.explicit_stores;
    watch->disturbances = disturbances(process, thread);
}

/* Brent's method finds the loop: the anchor moves on at doubling distances until it is met again.
 */
bool spin_repeats(struct process *process, struct guest_thread *thread, uintptr_t address) {
    enum { FIRST_DISTANCE = 2, LONGEST_TURN = 160, MOST_TURNS = 1 << 30 };
    struct spin_watch *watch = &thread->timing.spin;
    watch->passes++;
    if (thread->exit == watch->anchor && address == watch->anchor_address) {
        if (watch->turns == MOST_TURNS)
            watch->turns = watch->next_comparison = 0;
        watch->passes = 0;
        watch->next_anchor = LONGEST_TURN;
        if (end_turn(process, thread) && watch->line_count <= WATCHED_LINES)
            return true;
    } else if (watch->passes > watch->next_anchor) {
        watch->anchor = thread->exit;
        watch->anchor_address = address;
        watch->has_state = watch->notes_stores = false;
        watch->turns = watch->next_comparison = watch->passes = 0;
        watch->next_anchor = (int)smaller(2 * watch->next_anchor + FIRST_DISTANCE, LONGEST_TURN);
    } else {
        return false;
    }
    begin_turn(process, thread);
    return false;
}

void spin_wake(struct process *process, struct guest_thread *thread, ticks_t time) {
    struct cpu *cpu = cpu_of(process, thread);
    ticks_t period = thread->timing.spin.period,
            due = thread->time + (larger(time - thread->time, 0) + period - 1) / period * period;
    if (due < cpu->due)
        turns_set_due(process, cpu, due);
}

/* When a turn can first differ: one of its lines is lost, or a store of the thread's own commits.
 */
static ticks_t first_loss(const struct process *process, const struct guest_thread *thread) {
    const struct spin_watch *watch = &thread->timing.spin;
    ticks_t loss = store_buffer_next_commit(&cpu_of(process, thread)->buffer);
    for (int i = 0; i < watch->line_count; i++)
        loss = smaller(
            loss,
            watch->lines[i]->copies[line_find_user(watch->lines[i], thread->cpu)].valid_until);
    return loss;
}

bool spin_park(struct process *process, struct guest_thread *thread) {
    struct spin_watch *watch = &thread->timing.spin;
    struct cpu *cpu = cpu_of(process, thread);
    ticks_t loss = watch->disturbances == disturbances(process, thread)
                       ? smaller(first_loss(process, thread), cpu->interrupt_at)
                       : 0;
    if (loss <= thread->time) {
        begin_turn(process, thread);
        return false;
    }
    if (!watch->was_parked)
        watch->period =
            larger(process->core->alone.cycle, thread->timing.pipeline.retire - watch->turn_start);
    for (int i = 0; i < watch->line_count; i++)
        watch->lines[i]->parked++;
    int site = watch->yields          ? watch->yield_site
               : watch->site != UNSET ? watch->site
                                      : site_of_call(process, thread, SITE_PAUSE);
    thread->timing.absence =
        (struct time_cause){watch->yields ? TIME_YIELDING : TIME_SPINNING, site, NULL};
    thread->timing.absence_address = watch->line_count > 0 ? watch->lines[0]->address : 0;
    thread->state = THREAD_SPINNING;
    process->core->parked++;
    cpu->due = FOREVER;
    if (loss != FOREVER)
        spin_wake(process, thread, loss);
    return true;
}

/* A thread that spins to the end of its slice waits for one that has no CPU. */
void spin_unpark(struct process *process, struct guest_thread *thread) {
    struct core_state *core = process->core;
    struct spin_watch *watch = &thread->timing.spin;
    const struct cpu *cpu = cpu_of(process, thread);
    for (int i = 0; i < watch->line_count; i++)
        watch->lines[i]->parked--;
    core->parked--;
    thread->state = THREAD_RUNNING;
    if (cpu->due >= cpu->interrupt_at && !thread->has_signal)
        core->counts->waiting_for_preempted +=
            (double)larger(0, cpu->due - larger(thread->time, core->cleared_at));
    thread_count_absence(process, thread, cpu->due);
    begin_turn(process, thread);
    watch->turns = watch->next_comparison = 0;
    watch->was_parked = true;
}

void spin_wake_line(struct process *process, const struct tracked_line *line, ticks_t time) {
    for (int user = 0, left = line->parked; user < line->user_count && left > 0; user++) {
        const struct cpu *cpu = &process->cpus[line->users[user].cpu];
        struct guest_thread *thread = cpu->thread;
        for (int i = 0;
             thread && thread->state == THREAD_SPINNING && i < thread->timing.spin.line_count;
             i++) {
            if (thread->timing.spin.lines[i] != line)
                continue;
            left--;
            if (cpu->due > time + thread->timing.spin.period) {
                thread->timing.absence_address = line->address;
                thread_note_release(process, thread);
            }
            spin_wake(process, thread, time);
        }
    }
}

bool spin_wake_all(struct process *process, ticks_t time) {
    process->core->disturbances++;
    for (int i = 0; process->core->parked > 0 && i < process->cpu_count; i++)
        if (process->cpus[i].thread && process->cpus[i].thread->state == THREAD_SPINNING)
            spin_wake(process, process->cpus[i].thread, time);
    return process->core->parked > 0;
}
