#include "sweep_doubts.h"

#include <inttypes.h>

static const char *const EXPLANATIONS[DOUBTS] = {
    [DOUBT_STOP_TOO_SOON] = "the run is too short for its longest wait, so its figures may be far "
                            "off; raise or remove the stop",
    [DOUBT_WAIT_PAST_CAP] =
        "the run is too short for its longest wait, and a long enough one would "
        "pass the cap, so its figures may be far off; set stop.time, or raise "
        "stop.max_attempts",
    [DOUBT_ATTEMPT_CAP] = "the cap on attempts came before stop.precision; ci_low and ci_high say "
                          "how well the throughput is known, and stop.max_attempts raises the cap",
    [DOUBT_ACCESS_CAP] = "the cap on accesses came before stop.precision; ci_low and ci_high say "
                         "how well the throughput is known, and stop.max_attempts raises the cap",
    [DOUBT_NO_CYCLE] = "the search for a cycle ended without one, so the figures are measured and "
                       "not exact; stop.max_attempts lengthens the search",
    [DOUBT_TIE] = "starvation or a collapse rests on an exact tie, which real hardware would break",
    [DOUBT_NO_WORK] = "the throughput rests on timing to the cycle: with one cycle of work between "
                      "operations it falls to under a quarter, and real cores may show either",
    [DOUBT_DRIFT] = "the throughput was still drifting when the run ended, so the row is not a "
                    "steady state; set a longer warmup and stop",
};

void sweep_doubts_add(struct sweep_doubts *doubts, int64_t point,
                      const struct point_result *result) {
    struct run_length length = result->length;
    const bool applies[DOUBTS] = {
        [DOUBT_STOP_TOO_SOON] = length.is_too_short && length.limit == RUN_LIMIT_STOP,
        [DOUBT_WAIT_PAST_CAP] = length.is_too_short && length.limit != RUN_LIMIT_STOP,
        [DOUBT_ATTEMPT_CAP] = length.limit == RUN_LIMIT_ATTEMPTS,
        [DOUBT_ACCESS_CAP] = length.limit == RUN_LIMIT_ACCESSES,
        [DOUBT_NO_CYCLE] = length.found_no_cycle,
        [DOUBT_DRIFT] = result->drifts,
        [DOUBT_NO_WORK] = result->ties.with_little_work > 0,
        [DOUBT_TIE] = rests_on_tie(&result->ties)};
    for (int doubt = 0; doubt < DOUBTS; doubt++) {
        if (!applies[doubt])
            continue;
        pthread_mutex_lock(&doubts->lock);
        if (doubts->count[doubt]++ == 0 || point < doubts->first[doubt])
            doubts->first[doubt] = point;
        if (doubt == DOUBT_TIE && doubts->first[doubt] == point) {
            doubts->exact_throughput = result->summary.throughput;
            doubts->noisy_throughput = result->ties.noisy.throughput;
        }
        pthread_mutex_unlock(&doubts->lock);
    }
}

void sweep_doubts_warn(const struct sweep_doubts *doubts, const struct grid *grid,
                       struct monitor monitor) {
    for (int doubt = 0; doubt < DOUBTS; doubt++) {
        int64_t count = doubts->count[doubt];
        if (count == 0)
            continue;
        struct text text = {0};
        text_add(&text, "at %" PRId64 " point%s", count, plural(count));
        for (int i = 0; i < grid->count; i++) {
            struct text label = {0};
            grid_add_label(&label, grid, i, doubts->first[doubt]);
            text_add(&text, "%s%s=%s%s",
                     i           ? ", "
                     : count > 1 ? " (first "
                                 : " (",
                     excerpt(grid->dimensions[i].key).text, excerpt(text_view(&label)).text,
                     i + 1 == grid->count ? ")" : "");
            text_free(&label);
        }
        text_add(&text, " %s", EXPLANATIONS[doubt]);
        if (doubt == DOUBT_TIE)
            text_add(&text,
                     ". With assumed noise it is gone, and that point's throughput is %s in place "
                     "of %s; machine.noise and machine.hold_noise add noise to a coherent machine",
                     number_short(doubts->noisy_throughput).text,
                     number_short(doubts->exact_throughput).text);
        monitor_warn(monitor, "%s", text_view(&text));
        text_free(&text);
    }
}
