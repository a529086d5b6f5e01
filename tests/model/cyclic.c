#include "support/support.h"

#include "model/cyclic.h"

SUITE(cyclic);

Test(cyclic, the_most_failures_match_a_search_by_their_definition) {
    for (int threads = 1; threads <= 40; threads++) {
        for (int pw = 0; pw <= 12 * 2 * threads; pw++) {
            int most = 0;
            for (int f = 1; f <= threads; f++)
                if (f * (pw + 12 * (1 + f - threads)) < 12 * threads)
                    most = f;
            cr_assert(cyclic_failure_range(threads, retry_ratio_of(pw, 12)).most == most,
                      "%d threads, pw %d/12", threads, pw);
        }
    }
}

Test(cyclic, the_printed_formula_is_one_too_high_at_a_whole_root) {
    struct retry_ratio z = retry_ratio_of(3, 2);
    cr_assert(cyclic_most_failures_as_printed(3, z) == 2 && cyclic_failure_range(3, z).most == 1);
}
