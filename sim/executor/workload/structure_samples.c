#include "structure_samples.h"
#include "operations.h"

#include "executor/core/atomics.h"
#include "executor/core/spinning.h"
#include "executor/core/store_buffer.h"
#include "executor/kernel/kernel.h"
#include "executor/kernel/scheduler.h"
#include "scenario/code.h"
#include "scenario/work.h"

struct structure_samples {
    bool is_ending;
    ticks_t ending_since;
    uintptr_t start, end; /* of the structure's memory */
    int passes_under_way;
    int64_t passes; /* that this sample has completed */
};

/* With no work to hide behind, the harness's own instructions would outweigh a short pass. So they
 * take no time, as in hwbench's plain loop. */
static bool is_plain(const struct workload_thread *own) {
    return work_mean(&own->group->loops.items->pw) == 0;
}

/* The wait is no part of the operation's latency. */
static void begin_pass(struct process *process, struct guest_thread *thread) {
    struct structure_samples *samples = process->workload->samples;
    struct workload_thread *own = thread->own;
    if (own->waits_for_sample)
        own->span.start += thread->time - own->remaining;
    own->waits_for_sample = samples->is_ending;
    own->remaining = thread->time;
    if (samples->is_ending) {
        scheduler_block(process, thread,
                        (struct blocking){.kind = SITE_WAIT, .is_join = true, .deadline = FOREVER},
                        begin_pass);
        return;
    }
    own->span.loop = 0;
    samples->passes_under_way++;
}

static void end_pass(struct process *process, struct guest_thread *thread) {
    struct workload_run *run = process->workload;
    struct structure_samples *samples = run->samples;
    bool ran_empty = thread->registers.general[RSI];
    samples->passes += !ran_empty;
    thread->timing.is_untimed = is_plain(thread->own);
    if (!samples->is_ending && run->flags->is_running && ran_empty) {
        samples->is_ending = true;
        samples->ending_since = thread->time;
        run->flags->sample_goes_on = false;
        spin_wake_all(process, thread->time);
    }
    thread->registers.general[RAX] = ran_empty && run->flags->is_running ? PASS_AGAIN : PASS_DONE;
    if (--samples->passes_under_way > 0 || !samples->is_ending)
        return;
    if (samples->passes == 0)
        REFUSE(process, "the structure runs empty before its first operation ends; take fewer "
                        "elements, or use fewer threads");
    cores_drain_all(process);
    lines_set_unsimulated(process, true);
    thread->registers.general[RAX] = PASS_REFILL;
}

/* All wait equally long, so that they do not come back in a burst. */
static void end_refill(struct process *process, struct guest_thread *thread) {
    struct workload_run *run = process->workload;
    if (!thread->registers.general[RSI])
        process_end(process, thread, ENDING_WORKLOAD, 0,
                    "the structure lost or duplicated an element, or gave one out of order, so its "
                    "figures are void");
    lines_set_unsimulated(process, false);
    lines_forget(process, run->samples->start, run->samples->end);
    run->effort_at_progress = process->core->effort;
    run->flags->sample_goes_on = run->flags->is_running;
    run->samples->passes = 0;
    run->samples->is_ending = false;
    for (int id = 0; id < process->plan.scenario->threads; id++)
        if (run->threads[id].waits_for_sample)
            scheduler_wake_at(process, run->threads[id].thread,
                              run->threads[id].remaining + thread->time -
                                  run->samples->ending_since);
}

void structure_samples_take_call(struct process *process, struct guest_thread *thread) {
    struct workload_run *run = process->workload;
    uint64_t *general = thread->registers.general;
    struct structure options = {0};
    switch (general[RDI]) {
    case CALL_STRUCTURE_START:
        run->samples = NEW(struct structure_samples, 1);
        options = structure_options(process->plan.scenario);
        guest_write(process, general[RSI], &options, sizeof options);
        break;
    case CALL_STRUCTURE_GROUP:
        general[RAX] = (uintptr_t)run->threads[general[RSI]].group;
        break;
    case CALL_STRUCTURE_MEMORY:
        run->samples->start = run->samples->start ? run->samples->start : general[RSI];
        run->samples->end = general[RSI] + general[RDX];
        break;
    case CALL_STRUCTURE_IS_PLAIN:
        general[RAX] = is_plain(&run->threads[general[RSI]]);
        break;
    case CALL_BEGIN_TIMING:
        thread->timing.is_untimed = false;
        break;
    case CALL_BEGIN_PASS:
    case CALL_END_PASS:
        /* Only the passes around the end of a sample need be in order. */
        thread->step = general[RDI] == CALL_BEGIN_PASS ? begin_pass : end_pass;
        if (run->samples->is_ending || (general[RDI] == CALL_END_PASS && general[RSI])) {
            thread_drain(process, thread);
        } else {
            step_function *step = thread->step;
            thread->step = NULL;
            step(process, thread);
        }
        break;
    default:
        end_refill(process, thread);
    }
}
