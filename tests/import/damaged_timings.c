#include "support/support.h"

#include "import/measurements.h"

SUITE(damaged_timings);

/* Returns the number of timings that were read, or -1 with the error. */
static int read_timings(const char *text, struct error *error) {
    struct measurements all = {0};
    struct text content = {0};
    text_add(&content, "%s", text);
    int count = measurements_add(&all, "t", content, error) ? all.timings.count : -1;
    measurements_free(&all);
    return count;
}

Test(damaged_timings, an_unreadable_row_is_an_error_that_names_its_line) {
    static const char *const CASES[][2] = {
        {"threads,Mops/s\n１,５\n2,4\n4,3\n", "t: line 2: \"１\" has full-width digits"},
        {"Mops/s\nthreads,cas,add\n1,５．５,3\n2,４,4\n", "t: line 3: \"５．５\" has full-width"},
        {"BenchmarkA 9 10 ns/op\nBenchmarkA-2 9 ２０ ns/op\n", "t: line 2: \"２０\""},
        {"a/threads:1 10 ns 10 ns 5\na/threads:2 2０ ns 10 ns 5\n", "t: line 2: \"2０\""},
        {"threads,Mops/s\none,five\n2,4\n4,3\n", "t: line 2: Mops/s: expected a plain number"}};
    for (int i = 0; i < COUNT_OF(CASES); i++) {
        struct error error = {0};
        cr_assert(measurements_recognise(CASES[i][0]), "taken for a matrix: %s", CASES[i][0]);
        cr_assert_eq(read_timings(CASES[i][0], &error), -1, "%s", CASES[i][0]);
        cr_assert(strstr(error.message, CASES[i][1]), "%s", error.message);
    }
}

Test(damaged_timings, titles_and_names_may_have_full_width_digits) {
    struct error error = {0};
    cr_assert_eq(read_timings("第 ２ 回\nthreads,variant,Mops/s\n1,案２,5\n2,案２,4\n", &error), 2,
                 "%s", error.message);
}
