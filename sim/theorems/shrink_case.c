/* Greedy shrinking: takes any smaller test case that keeps the property, until there is none. */
#include "test_case.h"

#include "base/numbers.h"

#include <string.h>

enum { MOST_NUMBERS = 1 + 2 * TEST_CASE_LOOPS + TEST_CASE_THREADS, MOST_TRIES = 20000 };

struct shrinker {
    struct test_case *best;
    bool (*has_property)(struct test_case test_case, void *context);
    void *context;
    int tries;
};

static int numbers_of(struct test_case *test_case, ticks_t *numbers[MOST_NUMBERS]) {
    int count = 0;
    numbers[count++] = &test_case->cc;
    for (int i = 0; i < test_case->loops; i++) {
        numbers[count++] = &test_case->pw[i];
        numbers[count++] = &test_case->cw[i];
    }
    for (int id = 0; id < test_case->threads; id++)
        numbers[count++] = &test_case->starts[id];
    return count;
}

static bool try_smaller(struct shrinker *shrinker, struct test_case test_case) {
    bool valid =
        memcmp(&test_case, shrinker->best, sizeof test_case) != 0 && shrinker->tries++ < MOST_TRIES;
    for (int i = 0; i < test_case.loops; i++)
        valid &= test_case.cw[i] > 0;
    if (!valid || !shrinker->has_property(test_case, shrinker->context))
        return false;
    *shrinker->best = test_case;
    return true;
}

static bool remove_thread_or_loop(struct shrinker *shrinker) {
    for (int id = 0; id < shrinker->best->threads && shrinker->best->threads > 1; id++) {
        struct test_case test_case = *shrinker->best;
        memmove(test_case.starts + id, test_case.starts + id + 1,
                (size_t)(--test_case.threads - id) * sizeof(ticks_t));
        if (try_smaller(shrinker, test_case))
            return true;
    }
    for (int i = 0; i < shrinker->best->loops && shrinker->best->loops > 1; i++) {
        struct test_case test_case = *shrinker->best;
        size_t rest = (size_t)(--test_case.loops - i) * sizeof(ticks_t);
        memmove(test_case.pw + i, test_case.pw + i + 1, rest);
        memmove(test_case.cw + i, test_case.cw + i + 1, rest);
        if (try_smaller(shrinker, test_case))
            return true;
    }
    return false;
}

static bool scale_down(struct shrinker *shrinker) {
    static const int DIVISORS[] = {1000, 10, 7, 5, 3, 2};
    for (int i = 0; i < COUNT_OF(DIVISORS); i++) {
        struct test_case test_case = *shrinker->best;
        ticks_t *numbers[MOST_NUMBERS];
        for (int n = numbers_of(&test_case, numbers) - 1; n >= 0; n--)
            *numbers[n] = (*numbers[n] + (DIVISORS[i] - 1) / 2) / DIVISORS[i];
        if (try_smaller(shrinker, test_case))
            return true;
    }
    return false;
}

static bool start_sooner(struct shrinker *shrinker) {
    struct test_case test_case = *shrinker->best;
    ticks_t first = test_case.starts[0];
    for (int id = 0; id < test_case.threads; id++)
        first = smaller(first, test_case.starts[id]);
    for (int id = 0; id < test_case.threads; id++)
        test_case.starts[id] -= first;
    return try_smaller(shrinker, test_case);
}

static bool lower_a_number(struct shrinker *shrinker) {
    struct test_case test_case = *shrinker->best;
    ticks_t *numbers[MOST_NUMBERS];
    for (int n = numbers_of(&test_case, numbers) - 1; n >= 0; n--) {
        ticks_t value = *numbers[n];
        for (ticks_t cut = value; cut > 0; cut /= 2) {
            *numbers[n] = value - cut;
            if (try_smaller(shrinker, test_case))
                return true;
        }
        *numbers[n] = value;
    }
    return false;
}

void test_case_shrink(struct test_case *test_case,
                      bool (*has_property)(struct test_case test_case, void *context),
                      void *context) {
    struct shrinker shrinker = {test_case, has_property, context, 0};
    while (remove_thread_or_loop(&shrinker) || start_sooner(&shrinker) || scale_down(&shrinker) ||
           lower_a_number(&shrinker))
        continue;
}
