#include "calibration/ordering.h"

#include <criterion/criterion.h>

Test(ordering, counts_only_clear_differences_under_the_same_load) {
    const struct checked_point points[] = {
        {.pw = 50, .measured = 1, .simulated = 2},
        {.pw = 50, .measured = 1.19, .simulated = 1},
        {.pw = 50, .measured = 2, .simulated = 1.5}, /* right against the second alone */
        {.pw = 50, .cw = 200, .measured = 9, .simulated = 9},
        {.pw = 100, .measured = 5, .simulated = 5},
    };
    struct ordering ordering = ordering_of(points, 5);
    cr_assert(ordering.pairs == 2 && ordering.right == 1);
}

Test(ordering, a_simulated_tie_is_wrong) {
    const struct checked_point points[] = {{.measured = 1.21, .simulated = 1},
                                           {.measured = 1, .simulated = 1}};
    struct ordering ordering = ordering_of(points, 2);
    cr_assert(ordering.pairs == 1 && ordering.right == 0);
}
