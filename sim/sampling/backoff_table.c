#include "backoff_table.h"

static struct tabulated_delay tabulate(const struct backoff *backoff, int64_t failures) {
    const struct backoff_stage *stage = backoff_stage_at(backoff, failures);
    if (failures == TABULATED_FAILURES && !backoff_has_settled(backoff, failures - 1))
        return (struct tabulated_delay){.longest = UNSET};
    if (!stage)
        return (struct tabulated_delay){.longest = 0, .jitter = -1};
    /* A yield rounds the delay up after the jitter. */
    if (stage->wait == WAIT_YIELD)
        return (struct tabulated_delay){.longest = UNSET};
    ticks_t delay = stage_delay(stage, failures);
    return (struct tabulated_delay){stage_wait(stage, delay),
                                    stage->jitter > 0 ? (double)delay * stage->jitter : -1};
}

void backoff_table_fill(struct backoff_table *table, const struct backoff *backoff) {
    table->backoff = *backoff;
    for (int failures = 1; failures <= TABULATED_FAILURES; failures++)
        table->delays[failures] = tabulate(backoff, failures);
}
