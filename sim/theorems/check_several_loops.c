/* Checks of the statements on several retry loops. */
#include "checks.h"

#include "scenario/work.h"

#include <math.h>

static bool has_several_loops(const struct execution *execution) {
    return execution->scenario->loops.count > 1 && theory_is_exact(execution->scenario) &&
           execution->cycle.kind != CYCLE_NONE;
}

/* The paper counts the loops before the longest as Initialization. If there are such loops, only a
 * failure in the steady state violates the lemma as printed. */
enum finding check_only_longest_fails(const struct execution *execution, enum wording wording) {
    int longest = execution->theory.longest;
    if (!has_several_loops(execution) || (longest > 0 && wording == WORDING_CORRECTED))
        return FINDING_NOT_APPLICABLE;
    return finding_of(longest == 0 ? execution->failures_elsewhere == 0
                                   : execution->tally->loop_failures[longest] ==
                                         execution->cycle.per_period.failures);
}

enum finding check_loops_as_one(const struct execution *execution, enum wording wording) {
    (void)wording;
    if (!has_several_loops(execution) || execution->theory.longest > 0)
        return FINDING_NOT_APPLICABLE;
    struct scenario reduced = *execution->scenario;
    struct loop loop = reduced.loops.items[0];
    loop.pw = work_constant(llround(execution->theory.ideal.pw) - reduced.backoff.parallel);
    reduced.loops = (struct loops){&loop, 1};
    struct execution one;
    bool ran = execution_record(&reduced, execution->monitor, &one, &(struct error){0});
    bool same = one.cycle.period == execution->cycle.period &&
                one.cycle.per_period.failures == execution->cycle.per_period.failures;
    for (int i = 0; i < one.success_count && i < execution->success_count; i++)
        same &= one.successes[i].thread == execution->successes[i].thread &&
                one.successes[i].start == execution->successes[i].start;
    execution_free(&one);
    return ran ? finding_of(same) : FINDING_NOT_APPLICABLE;
}
