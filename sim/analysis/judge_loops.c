/* Several retry loops. */
#include "judges.h"

#include "scenario/work.h"

#include <math.h>

static bool has_several_loops(const struct evidence *evidence) {
    return evidence->scenario->loops.count > 1 && theory_is_exact(evidence->scenario) &&
           evidence->cycle.kind != CYCLE_NONE;
}

/* The paper counts the loops before the longest as Initialization, so as printed only a failure
 * in the steady state tells against it. */
enum ruling judge_only_longest_fails(const struct evidence *evidence, enum wording wording) {
    int longest = evidence->theory.longest;
    if (!has_several_loops(evidence) || (longest > 0 && wording == WORDING_CORRECTED))
        return RULING_SILENT;
    return ruling_of(longest == 0 ? evidence->failures_elsewhere == 0
                                  : evidence->tally->loop_failures[longest] ==
                                        evidence->cycle.per_period.failures);
}

enum ruling judge_loops_as_one(const struct evidence *evidence, enum wording wording) {
    (void)wording;
    if (!has_several_loops(evidence) || evidence->theory.longest > 0)
        return RULING_SILENT;
    struct scenario reduced = *evidence->scenario;
    struct loop loop = reduced.loops.items[0];
    loop.pw = work_constant(llround(evidence->theory.ideal.pw) - reduced.backoff.parallel);
    reduced.loops = (struct loops){&loop, 1};
    struct evidence one;
    bool ran = evidence_gather(&reduced, evidence->monitor, &one, &(struct error){0});
    bool same = one.cycle.period == evidence->cycle.period &&
                one.cycle.per_period.failures == evidence->cycle.per_period.failures;
    for (int i = 0; i < one.win_count && i < evidence->win_count; i++)
        same &= one.wins[i].thread == evidence->wins[i].thread &&
                one.wins[i].start == evidence->wins[i].start;
    evidence_free(&one);
    return ran ? ruling_of(same) : RULING_SILENT;
}
