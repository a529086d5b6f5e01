#include "commands.h"
#include "exploration_report.h"
#include "run_sentence.h"

#include "analysis/resolve.h"
#include "cli/console.h"
#include "cli/progress.h"
#include "report/results.h"

#include <stdlib.h>

static const struct option_spec OPTION_STARTS = {
    "--starts", "N", .help = "Random starts (default 200, and fewer with many threads)"};

static bool add_start(cJSON *entry, const struct document *document,
                      struct start_choice start_choice, struct error *error) {
    struct scenario scenario;
    if (!start_choice_read(document, start_choice, &scenario, error))
        return false;
    struct durations times = resolve(&scenario, &scenario.pool).start.times;
    cJSON *list = cJSON_AddArrayToObject(entry, "start");
    for (int id = 0; id < times.count; id++)
        cJSON_AddItemToArray(list,
                             json_fraction(fraction_of(times.items[id], scenario.ticks_per_unit)));
    json_put(entry, "seed", json_count(scenario.seed));
    cJSON_AddStringToObject(entry, "replay",
                            start_choice.as_written ? "" : start_replay_options(start_choice).text);
    scenario_free(&scenario);
    return true;
}

static bool add_outcomes(cJSON *result, const struct document *document,
                         const struct exploration *found, struct error *error) {
    json_put(result, "starts", json_count(found->starts));
    cJSON_AddBoolToObject(result, "collapses", found->collapses);
    cJSON_AddBoolToObject(result, "starves", found->starving != NULL);
    cJSON *outcomes = cJSON_AddArrayToObject(result, "outcomes");
    for (const struct outcome_group *outcome_group = found->groups;
         outcome_group < found->groups + found->outcome_group_count; outcome_group++) {
        struct cycle cycle = outcome_group->figures.cycle;
        cJSON *entry = cJSON_CreateObject();
        cJSON_AddItemToArray(outcomes, entry);
        cJSON_AddStringToObject(entry, "kind", CYCLE_NAMES[cycle.kind]);
        json_put(entry, "f", cycle.kind == CYCLE_CYCLIC ? json_count(cycle.f) : cJSON_CreateNull());
        json_put(entry, "throughput", json_real(outcome_group->figures.summary.throughput));
        json_put(entry, "throughput_min", json_real(outcome_group->slowest));
        json_put(entry, "throughput_max", json_real(outcome_group->fastest));
        json_put(entry, "failures_per_success",
                 json_real(outcome_group->figures.summary.failures_per_success));
        json_put(entry, "starved", json_real(outcome_group->figures.summary.starved));
        json_put(entry, "share", json_real((double)outcome_group->count / found->starts));
        if (!add_start(entry, document, outcome_group->start_choice, error))
            return false;
    }
    return true;
}

static void print_text(const struct scenario *scenario, const struct exploration *found,
                       const cJSON *warnings) {
    const cJSON *warning;
    cJSON_ArrayForEach(warning, warnings)
        print_paragraph(stdout, warning->valuestring, 0, 0);
    if (!warnings->child)
        printf("%d starts lead to %d outcome%s; none collapses or starves a thread.\n",
               found->starts, found->outcome_group_count, plural(found->outcome_group_count));
    results_print_heading(stdout, scenario);
    printf("\n  %-17s %6s %12s %9s  %s\n", "outcome", "starts", "throughput", "failures",
           "replay with");
    for (const struct outcome_group *outcome_group = found->groups;
         outcome_group < found->groups + found->outcome_group_count; outcome_group++)
        printf("  %-17s %5.1f%% %12s %9s  %s\n",
               cycle_kind_text(outcome_group->figures.cycle, scenario->threads).text,
               100.0 * outcome_group->count / found->starts,
               number_short(outcome_group->figures.summary.throughput).text,
               number_short(outcome_group->figures.summary.failures_per_success).text,
               start_replay_options(outcome_group->start_choice).text);
    printf("\n  Simulated from %d starts. Throughput is %s, and failures are per success.\n",
           found->starts, results_per_unit(scenario->machine.unit));
}

static bool print(const struct arguments *arguments, const struct document *document,
                  const struct scenario *scenario, const struct exploration *found,
                  struct error *error) {
    cJSON *result = results_object(scenario),
          *warnings = cJSON_AddArrayToObject(result, "warnings");
    for (int i = 0; i < 2; i++) {
        struct text warning = {0};
        (i ? exploration_add_starvation : exploration_add_collapse)(&warning, found);
        if (warning.length)
            cJSON_AddItemToArray(warnings, cJSON_CreateString(text_view(&warning)));
        text_free(&warning);
    }
    bool ok = true;
    if (!argument_given(arguments, &OPTION_JSON))
        print_text(scenario, found, warnings);
    else if ((ok = add_outcomes(result, document, found, error)))
        print_json(stdout, cJSON_Duplicate(result, true));
    cJSON_Delete(result);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error) {
    struct progress progress;
    struct parallelism parallelism = {.monitor = progress_begin(&progress, "exploring")};
    struct document document = {0};
    struct scenario scenario = {0};
    struct exploration found = {0};
    int starts = UNSET;
    bool ok = argument_int(arguments, &OPTION_STARTS, 0, 100000, &starts, error) &&
              options_jobs(arguments, &parallelism.jobs, error) &&
              options_document(arguments, &document, error) &&
              options_read(&document, &scenario, error) &&
              explore(&document, starts, parallelism, &found, error);
    progress_erase();
    ok = ok && print(arguments, &document, &scenario, &found, error);
    free(found.groups);
    scenario_free(&scenario);
    document_free(&document);
    return ok;
}

const struct command COMMAND_EXPLORE = {
    "explore",
    "SCENARIO",
    1,
    1,
    .summary = "Find the steady states that different starts lead to",
    .description = "Runs the scenario from a burst, a spread start, the paper's seeds and many "
                   "random starts. It groups the outcomes, gives a start that replays each, and "
                   "warns if the loop can collapse or starve a thread.",
    .options = OPTIONS(SCENARIO_OPTIONS, &OPTION_STARTS, &OPTION_JOBS, &OPTION_JSON),
    .examples = EXAMPLES("lfsim explore paper/one-wasted-retry", "lfsim explore errata/collapse"),
    .run = run,
};
