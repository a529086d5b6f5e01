#include "run_warnings.h"

#include "group_report.h"
#include "report/text/quantities.h"
#include "results.h"

#include <inttypes.h>
#include <math.h>

static struct word wait_name(const struct scenario *scenario, struct longest_wait wait) {
    if (wait.group == UNSET)
        return word_of("%s", slices_waited(scenario) ? "a back-off, a sleep or a wait for a CPU"
                                                     : "a back-off or a sleep");
    if (scenario->groups.count == 0)
        return word_of("one pass");
    return word_of("one pass of the group \"%s\"",
                   excerpt(scenario->groups.items[wait.group].name).text);
}

static void warn_of_short_run(const struct outcome *outcome, struct monitor monitor) {
    const struct scenario *scenario = &outcome->scenario;
    struct run_length length = outcome->length;
    const char *cause =
        length.limit == RUN_LIMIT_STOP
            ? "the scenario's stop comes too soon"
            : "a long enough run would take more work than stop.max_attempts allows";
    monitor_warn(
        monitor,
        "the run is too short for its longest wait, since %s; stop.time=%.0f would last %d "
        "times that wait",
        cause, ceil(scenario_units(scenario, WANTED_WAITS * length.wait.ticks)), WANTED_WAITS);
}

void run_warn(const struct outcome *outcome, struct monitor monitor) {
    const struct scenario *scenario = &outcome->scenario;
    struct run_length length = outcome->length;
    code_assumptions_note(&outcome->assumptions, monitor);
    if (length.is_too_short)
        warn_of_short_run(outcome, monitor);
    if (length.drift > 0)
        monitor_warn(monitor, "the throughput was still drifting when the run ended, so the "
                              "figures are not a steady state; set a longer warmup and stop");
    if (length.found_no_cycle)
        monitor_warn(monitor,
                     "a search of %" PRId64 " attempts or more found no cycle, so the figures are "
                     "measured in a run of their own; stop.max_attempts lengthens the search",
                     attempt_cap(scenario));
    bool by_accesses = length.limit == RUN_LIMIT_ACCESSES;
    if (length.is_imprecise)
        monitor_warn(monitor,
                     "the interval did not reach stop.precision within the cap of %" PRId64
                     " %s; stop.max_attempts raises it",
                     by_accesses ? access_cap(scenario) : attempt_cap(scenario),
                     by_accesses ? "accesses" : "attempts");
}

void run_add_tie_verdict(struct text *text, const struct outcome *outcome) {
    const struct scenario *scenario = &outcome->scenario;
    const struct summary *noisy = &outcome->ties.noisy;
    text_add(text, "With realistic noise: %s", results_headline(scenario, noisy).text);
    if (noisy->starved == 0)
        text_add(text, ". Every thread succeeds, and the slowest gets %s%% of an equal share",
                 quantity_number(100 * noisy->least_share).text);
    text_add(text, ".");
    groups_add_starvation(text, scenario, noisy, false);
    text_add(text, " The noise is assumed, since this machine has none. The figures below are "
                   "without it, and ");
    if (outcome->ties.starvation_is_tie)
        text_add(text, "shut out %.0f of %d threads", outcome->summary.starved, scenario->threads);
    else
        text_add(text, "fall to %s",
                 results_throughput(scenario, outcome->summary.throughput).text);
    text_add(text, ", but that rests on an exact tie, which real hardware would break.");
}

void run_add_caveats(struct text *text, const struct outcome *outcome) {
    const struct scenario *scenario = &outcome->scenario;
    struct run_length length = outcome->length;
    if (length.drift > 0)
        text_add(text,
                 " It is still drifting: the end of the run is %s times as fast as the start.",
                 quantity_number(length.drift).text);
    else if (length.transient > 0)
        text_add(text,
                 " The first %s operations are left out, since the throughput was still changing.",
                 quantity_count(length.transient).text);
    if (outcome->ties.with_little_work > 0)
        text_add(text,
                 " That rests on timing to the cycle: with one cycle of work between operations it "
                 "falls to %s, and real cores may show either.",
                 results_throughput(scenario, outcome->ties.with_little_work).text);
    if (length.is_too_short)
        text_add(
            text,
            " The run is too short for its longest wait: it was measured for %s, and %s lasts %s.",
            quantity_ticks(scenario, length.measured).text, wait_name(scenario, length.wait).text,
            quantity_ticks(scenario, llround(length.wait.ticks)).text);
}

static void add_tie_finding(struct text *text, const struct tie_check *ties, int threads) {
    if (ties->starvation_is_tie)
        text_add(text,
                 " That rests on an exact tie, which real hardware would break: with assumed "
                 "noise, the slowest thread gets %s%% of an equal share.",
                 quantity_number(100 * ties->noisy.least_share).text);
    else if (ties->noisy.starved > 0)
        text_add(text, " With assumed noise too, %.0f of %d threads had no success in a whole run.",
                 ties->noisy.starved, threads);
}

void run_add_starvation(struct text *text, const struct outcome *outcome) {
    enum {
        TELLING_SUCCESSES = 100
    }; /* of the mean thread; with fewer, a low share may be chance */
    const double least_share = 0.1;
    const struct summary *summary = &outcome->summary;
    int threads = outcome->scenario.threads;
    if (outcome->scenario.groups.count)
        groups_add_starvation(text, &outcome->scenario, summary, outcome->cycle.kind != CYCLE_NONE);
    else if (outcome->cycle.kind != CYCLE_NONE || !(summary->throughput > 0))
        ; /* the verdict has said it */
    else if (summary->starved > 0 && !outcome_tells_starvation(outcome))
        text_add(text, " The run is so short that %.0f of %d threads had no success.",
                 summary->starved, threads);
    else if (summary->starved > 0)
        text_add(text, " %.0f of %d threads starve%s, with no success in the whole run.",
                 summary->starved, threads, summary->starved == 1 ? "s" : "");
    else if (summary->least_share < least_share &&
             outcome->totals.successes >= TELLING_SUCCESSES * (int64_t)threads)
        text_add(text, " The slowest thread all but starves: it gets %s%% of an equal share.",
                 quantity_number(100 * summary->least_share).text);
    if (summary->starved > 0 && !outcome->length.is_too_short)
        add_tie_finding(text, &outcome->ties, threads);
}

static cJSON *noisy_json(const struct tie_check *ties) {
    if (!ties->was_run)
        return cJSON_CreateNull();
    cJSON *json = cJSON_CreateObject();
    json_put(json, "throughput", json_real(ties->noisy.throughput));
    json_put(json, "failures_per_success", json_real(ties->noisy.failures_per_success));
    json_put(json, "least_share", json_real(ties->noisy.least_share));
    json_put(json, "starved", json_real(ties->noisy.starved));
    return json;
}

void run_add_caveats_json(cJSON *result, const struct outcome *outcome) {
    struct run_length length = outcome->length;
    bool measured = outcome->cycle.kind == CYCLE_NONE;
    cJSON_AddBoolToObject(result, "too_short", length.is_too_short);
    json_put(result, "drift", json_real(length.drift > 0 ? length.drift : NAN));
    json_put(result, "longest_wait",
             json_real(measured ? scenario_units(&outcome->scenario, length.wait.ticks) : NAN));
    cJSON_AddStringToObject(result, "limit", RUN_LIMIT_NAMES[length.limit]);
    json_put(result, "unfinished",
             json_real(measured ? (double)outcome->tally->unfinished.operations : NAN));
    cJSON_AddBoolToObject(result, "rests_on_tie", rests_on_tie(&outcome->ties));
    json_put(result, "with_noise", noisy_json(&outcome->ties));
    if (outcome->ties.with_little_work > 0)
        json_put(result, "with_little_work", json_real(outcome->ties.with_little_work));
}
