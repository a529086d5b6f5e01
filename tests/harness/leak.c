/* Leaks on purpose. CTest expects this to fail, which shows that leaks fail the real tests. */
#include "support/support.h"

SUITE(harness);

Test(harness, leaks) {
    for (int i = 0; i < 100; i++)
        cr_assert(duplicate("lost")[0] == 'l');
}
