#include "support/support.h"

#include "scenario/shipped.h"
#include "scenario/work.h"

SUITE(document);

Test(document, the_tick_makes_every_number_whole) {
    struct scenario scenario =
        scenario_from("{'pw':0.1,'cw':'1/3','start':[0.2,0.3],'seed':9007199254740993, /* ok */}");
    cr_assert(scenario.ticks_per_unit == 30 && scenario.threads == 2 &&
              scenario.seed == 9007199254740993);
    cr_assert(scenario.loops.items->pw.mean + scenario.start.times.items[0] ==
              scenario.start.times.items[1]);
    scenario_free(&scenario);
}

Test(document, assignments_reach_any_key) {
    struct document document = document_from(
        "{'start':[0,1],'loops':[{'pw':1,'cw':1},{'pw':2,'cw':2}],'stop':{'time':9}}");
    struct error error = {0};
    static const char *const ASSIGNMENTS[] = {"machine.cc=1/2",   "loops.1.pw.dist=poisson",
                                              "start=burst",      "threads=5",
                                              "stop.successes=7", "name=12"};
    for (int i = 0; i < COUNT_OF(ASSIGNMENTS); i++)
        cr_assert(document_assign(&document, ASSIGNMENTS[i], &error), "%s", error.message);
    cr_assert(!document_assign(&document, "loops.2.pw=1", &error) &&
              strstr(error.message, "no loop 2"));
    cr_assert(document_vary(&document, "loops.1.pw", json_count(6), &error));
    struct scenario scenario;
    cr_assert(document_read(&document, &scenario, &error), "%s", error.message);
    const struct work *pw = &scenario.loops.items[1].pw;
    cr_assert(2 * scenario.machine.cc == scenario.ticks_per_unit && pw->dist == DIST_POISSON &&
              pw->mean == 6 * scenario.ticks_per_unit);
    cr_assert(scenario.threads == 5 && scenario.stop.at.time == UNSET &&
              scenario.stop.at.successes == 7);
    cr_assert_str_eq(scenario.name, "12");
    scenario_free(&scenario);
    document_free(&document);
}

Test(document, every_shipped_file_is_valid_and_has_a_name) {
    cr_assert(SHIPPED[0].name);
    for (const struct shipped *file = SHIPPED; file->name; file++) {
        struct scenario scenario =
            shipped_is_machine(file)
                ? scenario_from("{'threads':1,'pw':1,'cw':1,'machine':'%s'}", shipped_name(file))
                : (struct scenario){0};
        if (!shipped_is_machine(file)) {
            struct document document;
            struct error error = {0};
            cr_assert(document_load(file->name, &document, &error) &&
                          document_complete(&document, &error) &&
                          document_read(&document, &scenario, &error),
                      "%s", error.message);
            document_free(&document);
        }
        const char *title = shipped_is_machine(file) ? scenario.machine.name : scenario.name;
        cr_assert(title && *title, "%s", file->name);
        scenario_free(&scenario);
    }
}
