/* What the shipped structures call beyond <lfsim/workload.h>, so that a run of any length fits in
 * bounded memory. When one runs empty, the passes under way end while new ones wait. The structure
 * is then checked and refilled in no time, and its lines leave every cache. */
#include "faults.h"
#include "line_table.h"
#include "redirection.h"
#include "scheduler.h"

#include "base/memory.h"
#include "spinning.h"

/* Each thread that reads a line gets a copy in the line table, so a sample also ends at this
 * growth. */
enum { MOST_BYTES_PER_SAMPLE = 128 << 20 };

struct structure_samples {
    bool (*next_sample)(void);
    bool is_ending;
    ticks_t ending_since;
    int passes_under_way;
    int64_t passes;     /* that this sample has completed */
    size_t table_bytes; /* as it began */
    bool is_waiting[];  /* for each thread */
};

/* `next_sample` checks and refills the structure, and returns whether the check passed. */
static const struct scenario *start(bool (*next_sample)(void), struct structure *options) {
    *options = structure_options(runtime.plan.scenario);
    runtime.samples =
        allocate(1, sizeof *runtime.samples + (size_t)runtime.thread_count * sizeof(bool));
    runtime.samples->next_sample = next_sample;
    return runtime.plan.scenario;
}

static const struct group *group_of(int thread) {
    return runtime.threads[thread].group;
}

/* Whether a consumer that found nothing can still expect an element. */
static bool goes_on(void) {
    runtime.library.counters->instructions++;
    enter_hook(HOOK_FRAME);
    return runtime.running && !runtime.samples->is_ending;
}

/* The wait is no part of the operation's latency. */
static void begin_pass(void) {
    struct code_thread *thread = enter_hook(HOOK_FRAME);
    struct structure_samples *samples = runtime.samples;
    ticks_t arrival = thread->time;
    while (samples->is_ending) {
        samples->is_waiting[thread->id] = true;
        thread->status = THREAD_BLOCKED;
        suspend_until(thread, FOREVER);
        thread->status = THREAD_READY;
    }
    thread->span.start += thread->time - arrival;
    thread->span.loop = 0;
    samples->passes_under_way++;
}

static void wait_for_all_stores(struct code_thread *thread) {
    for (int id = 0; id < runtime.thread_count; id++)
        thread->time = larger(thread->time, runtime.threads[id].buffer.empty_at);
    take_turn(thread);
}

/* All wait equally long, so that they do not come back in a burst. */
static void release_waiting_threads(ticks_t delay) {
    for (int id = 0; id < runtime.thread_count; id++) {
        if (runtime.samples->is_waiting[id])
            schedule_thread(&runtime.threads[id], runtime.threads[id].time + delay);
        runtime.samples->is_waiting[id] = false;
    }
}

static void start_next_sample(struct code_thread *thread) {
    struct structure_samples *samples = runtime.samples;
    if (samples->passes == 0)
        fail_workload(ERROR_INPUT, "the structure runs empty before its first operation ends; "
                                   "take fewer elements, or use fewer threads");
    wait_for_all_stores(thread);
    runtime.simulating = false;
    bool passed = samples->next_sample();
    runtime.simulating = true;
    *runtime.library.counters = (struct code_counters){0};
    thread->frame = NULL;
    if (!passed)
        fail_workload(ERROR_RUNTIME, "the structure lost or duplicated an element, or gave one out "
                                     "of order, so its figures are void");
    line_table_evict_heap();
    samples->table_bytes = runtime.lines->bytes;
    samples->passes = 0;
    samples->is_ending = false;
    release_waiting_threads(thread->time - samples->ending_since);
}

/* Returns whether the operation needs another pass. */
static bool end_pass(bool ran_empty) {
    struct code_thread *thread = enter_hook(HOOK_FRAME);
    struct structure_samples *samples = runtime.samples;
    samples->passes += !ran_empty;
    if (!samples->is_ending && runtime.running &&
        (ran_empty || runtime.lines->bytes > samples->table_bytes + MOST_BYTES_PER_SAMPLE)) {
        samples->is_ending = true;
        samples->ending_since = thread->time;
        spin_wake_all(thread->time);
    }
    if (--samples->passes_under_way == 0 && samples->is_ending)
        start_next_sample(thread);
    return ran_empty && runtime.running;
}

const struct redirection STRUCTURE_REDIRECTIONS[] = {
    REDIRECT("lfsim_structure_start", start),
    REDIRECT("lfsim_structure_group", group_of),
    REDIRECT("lfsim_structure_goes_on", goes_on),
    REDIRECT("lfsim_structure_begin_pass", begin_pass),
    REDIRECT("lfsim_structure_end_pass", end_pass),
    {0},
};
