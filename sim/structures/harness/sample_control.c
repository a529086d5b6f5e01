#include "sample_control.h"

/* The window's deadline follows from the real end of the warm-up, so noticing that end late takes
 * nothing from the window. */
static void end_stage(struct sample_control *sample_control, int stage, uint64_t now) {
    if (!atomic_compare_exchange_strong(&sample_control->stage, &stage, stage + 1))
        return;
    sample_control->ends[stage] = now;
    if (stage == STAGE_WARM_UP)
        sample_control->window_deadline = now + sample_control->plan.length;
}

void sample_control_plan(struct sample_control *sample_control, struct sample_plan plan) {
    *sample_control = (struct sample_control){
        .stage = STAGE_WARM_UP, .plan = plan, .window_deadline = UINT64_MAX};
    if (plan.warm_up == 0)
        end_stage(sample_control, STAGE_WARM_UP, plan.origin);
}

void sample_control_advance(struct sample_control *sample_control, uint64_t now) {
    enum stage stage = sample_control_stage(sample_control);
    if (stage == STAGE_WARM_UP && now >= sample_control->plan.origin + sample_control->plan.warm_up)
        end_stage(sample_control, STAGE_WARM_UP, now);
    else if (stage == STAGE_MEASURE && now >= sample_control->window_deadline)
        end_stage(sample_control, STAGE_MEASURE, now);
}

void sample_control_stop(struct sample_control *sample_control, uint64_t now) {
    for (int stage; (stage = sample_control->stage) != STAGE_OVER;)
        end_stage(sample_control, stage, now);
}

uint64_t sample_control_length(const struct sample_control *sample_control) {
    const uint64_t *ends = sample_control->ends;
    return ends[STAGE_MEASURE] > ends[STAGE_WARM_UP] ? ends[STAGE_MEASURE] - ends[STAGE_WARM_UP]
                                                     : 0;
}

bool sample_control_cut_short(const struct sample_control *sample_control) {
    return sample_control_length(sample_control) < sample_control->plan.length;
}
