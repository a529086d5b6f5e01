/* Greedy shrinking: take any smaller trial that keeps the property, until there is none. */
#include "trial.h"

#include "base/numbers.h"

#include <string.h>

enum { MOST_NUMBERS = 1 + 2 * TRIAL_LOOPS + TRIAL_THREADS, MOST_TRIES = 20000 };

struct shrinker {
    struct trial *best;
    bool (*still)(struct trial trial, void *context);
    void *context;
    int tries;
};

static int numbers_of(struct trial *trial, ticks_t *numbers[MOST_NUMBERS]) {
    int count = 0;
    numbers[count++] = &trial->cc;
    for (int i = 0; i < trial->loops; i++) {
        numbers[count++] = &trial->pw[i];
        numbers[count++] = &trial->cw[i];
    }
    for (int id = 0; id < trial->threads; id++)
        numbers[count++] = &trial->starts[id];
    return count;
}

static bool offer(struct shrinker *shrinker, struct trial trial) {
    bool valid =
        memcmp(&trial, shrinker->best, sizeof trial) != 0 && shrinker->tries++ < MOST_TRIES;
    for (int i = 0; i < trial.loops; i++)
        valid &= trial.cw[i] > 0;
    if (!valid || !shrinker->still(trial, shrinker->context))
        return false;
    *shrinker->best = trial;
    return true;
}

static bool drop_a_part(struct shrinker *shrinker) {
    for (int id = 0; id < shrinker->best->threads && shrinker->best->threads > 1; id++) {
        struct trial trial = *shrinker->best;
        memmove(trial.starts + id, trial.starts + id + 1,
                (size_t)(--trial.threads - id) * sizeof(ticks_t));
        if (offer(shrinker, trial))
            return true;
    }
    for (int i = 0; i < shrinker->best->loops && shrinker->best->loops > 1; i++) {
        struct trial trial = *shrinker->best;
        size_t rest = (size_t)(--trial.loops - i) * sizeof(ticks_t);
        memmove(trial.pw + i, trial.pw + i + 1, rest);
        memmove(trial.cw + i, trial.cw + i + 1, rest);
        if (offer(shrinker, trial))
            return true;
    }
    return false;
}

static bool scale_down(struct shrinker *shrinker) {
    static const int DIVISORS[] = {1000, 10, 7, 5, 3, 2};
    for (int i = 0; i < COUNT_OF(DIVISORS); i++) {
        struct trial trial = *shrinker->best;
        ticks_t *numbers[MOST_NUMBERS];
        for (int n = numbers_of(&trial, numbers) - 1; n >= 0; n--)
            *numbers[n] = (*numbers[n] + (DIVISORS[i] - 1) / 2) / DIVISORS[i];
        if (offer(shrinker, trial))
            return true;
    }
    return false;
}

static bool start_sooner(struct shrinker *shrinker) {
    struct trial trial = *shrinker->best;
    ticks_t first = trial.starts[0];
    for (int id = 0; id < trial.threads; id++)
        first = smaller(first, trial.starts[id]);
    for (int id = 0; id < trial.threads; id++)
        trial.starts[id] -= first;
    return offer(shrinker, trial);
}

static bool lower_a_number(struct shrinker *shrinker) {
    struct trial trial = *shrinker->best;
    ticks_t *numbers[MOST_NUMBERS];
    for (int n = numbers_of(&trial, numbers) - 1; n >= 0; n--) {
        ticks_t value = *numbers[n];
        for (ticks_t cut = value; cut > 0; cut /= 2) {
            *numbers[n] = value - cut;
            if (offer(shrinker, trial))
                return true;
        }
        *numbers[n] = value;
    }
    return false;
}

void trial_shrink(struct trial *trial, bool (*still)(struct trial trial, void *context),
                  void *context) {
    struct shrinker shrinker = {trial, still, context, 0};
    while (drop_a_part(&shrinker) || start_sooner(&shrinker) || scale_down(&shrinker) ||
           lower_a_number(&shrinker))
        continue;
}
