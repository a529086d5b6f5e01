#include "support/support.h"

#include "plots/axis.h"

SUITE(axis);

static void check_ticks(struct axis axis, int most, const char *expected) {
    struct ticks ticks = axis_ticks(axis, most);
    struct text labels = {0};
    for (int i = 0; i < ticks.count; i++)
        text_add(&labels, "%s ", ticks.labels[i]);
    cr_assert_str_eq(text_view(&labels), expected, "got %s", text_view(&labels));
    text_free(&labels);
}

Test(axis, ticks_are_round_and_their_labels_differ) {
    check_ticks((struct axis){.low = 0, .high = 0.31}, 4, "0 0.1 0.2 0.3 ");
    check_ticks((struct axis){.low = 1, .high = 3, .whole = true}, 10, "1 2 3 ");
    check_ticks((struct axis){.low = 1e12, .high = 1e12 + 25}, 3,
                "1000000000000 1000000000010 1000000000020 ");
    check_ticks((struct axis){.low = 1, .high = 1000, .logarithmic = true}, 5, "1 10 100 1000 ");
}

Test(axis, an_axis_without_extent_gets_one) {
    struct axis empty = {.low = INFINITY, .high = -INFINITY},
                single = {.low = 5, .high = 5, .logarithmic = true};
    axis_include(&empty, NAN);
    axis_settle(&empty);
    axis_settle(&single);
    cr_assert(empty.low < empty.high && single.low > 0 && single.low < 5 && single.high > 5);
}
