#include "support/support.h"

#include "study/explore.h"

SUITE(explore);

static struct exploration exploration_of(const char *name) {
    struct document document;
    struct exploration exploration;
    struct error error = {0};
    cr_assert(document_load(name, &document, &error), "%s", error.message);
    cr_assert(explore(&document, 200, (struct parallelism){.jobs = 1}, &exploration, &error), "%s",
              error.message);
    document_free(&document);
    return exploration;
}

/* Four threads each succeed once in a period of 7.35, or of 9.15 with one more failure. */
Test(explore, finds_the_wasted_retry_and_the_start_that_avoids_it) {
    struct exploration exploration = exploration_of("paper/one-wasted-retry");
    cr_assert(exploration.outcome_group_count == 2 && !exploration.collapses);
    assert_near(exploration.groups[0].fastest, 4 / 7.35, 1e-12);
    assert_near(exploration.groups[1].fastest, 4 / 9.15, 1e-12);
    cr_assert(exploration.groups[0].count + exploration.groups[1].count == exploration.starts);
    free(exploration.groups);
}

Test(explore, notices_a_collapse) {
    struct exploration exploration = exploration_of("errata/collapse");
    cr_assert(exploration.collapses);
    free(exploration.groups);
}
