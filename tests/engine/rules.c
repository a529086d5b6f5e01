/* Executions worked out on paper, for the rules that the vectors do not reach. */
#include "support/support.h"

SUITE(rules);

static void check_thread(struct scenario scenario, int id, const char *expected) {
    struct spans spans = spans_of(&scenario, ENGINE_FAST);
    struct text story = {0};
    for (const struct span *span = spans.items; span < spans.items + spans.count; span++)
        if (span->thread == id)
            text_add(&story, "%c%g ", PHASE_NAMES[span->phase][0],
                     scenario_units(&scenario, (double)span->end));
    cr_assert_str_eq(text_view(&story), expected, "got %s", text_view(&story));
    text_free(&story);
    free(spans.items);
    scenario_free(&scenario);
}

#define TWO_THREADS "'pw':100,'cw':5,'start':[0,1],'machine':{'rc':3,'cc':4},'stop':{'time':60}"

Test(rules, a_reload_pays_for_its_read_and_a_reuse_does_not) {
    check_thread(scenario_from("{" TWO_THREADS "}"), 1, "i1 f16 s28 ");
    check_thread(scenario_from("{" TWO_THREADS ",'retry':'reuse'}"), 1, "i1 f16 s25 ");
}

Test(rules, cases_of_one_retry_interleave_with_other_threads) {
    check_thread(scenario_from("{" TWO_THREADS ",'cas':2}"), 0, "s20 ");
    check_thread(scenario_from("{" TWO_THREADS ",'cas':2}"), 1, "i1 f24 s40 ");
}

#define STARVED "'pw':0,'cw':10,'start':[0,1],'machine':{'memory':'ideal'},'stop':{'time':62}"

Test(rules, delays_follow_the_policy_up_to_the_cap) {
    check_thread(scenario_from("{" STARVED ",'backoff':{'policy':'constant','step':2}}"), 1,
                 "i1 f11 b13 f23 b25 f35 b37 f47 b49 f59 b61 ");
    check_thread(scenario_from("{" STARVED ",'backoff':{'policy':'linear','step':1}}"), 1,
                 "i1 f11 b12 f22 b24 f34 b37 f47 b51 f61 ");
    check_thread(scenario_from("{" STARVED ",'backoff':{'policy':'exponential','step':1,'max':3}}"),
                 1, "i1 f11 b12 f22 b24 f34 b37 f47 b50 f60 ");
}

/* Thread 2's CAS holds the line from 16 to 20, and thread 1's read comes at 17. */
Test(rules, a_read_after_a_back_off_waits_for_the_line) {
    check_thread(scenario_from("{'pw':100,'cw':5,'start':[0,1,2],'machine':{'rc':3,'cc':4},'stop':{"
                               "'time':33},'backoff':{'policy':'constant','step':1}}"),
                 1, "i1 f16 b17 s32 ");
}
