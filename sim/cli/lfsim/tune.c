#include "backoff_advice.h"
#include "commands.h"

#include "cli/console.h"
#include "cli/progress.h"
#include "report/results.h"
#include "study/sweep_table.h"

#include <string.h>

static const struct option_spec OPTION_STARVATION = {
    "--allow-starvation", .help = "Also consider settings that win by starving threads"};

static cJSON *candidate_json(const struct candidate *it) {
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "policy", it->family);
    json_put(json, "backoff", setting_json(it->setting));
    json_put(json, "throughput", json_real(it->score.throughput));
    json_put(json, "throughput_burst", json_real(it->score.burst));
    json_put(json, "throughput_spread", json_real(it->score.spread));
    json_put(json, "throughput_worst", json_real(it->score.worst));
    json_put(json, "latency_p99", json_real(it->score.latency_p99));
    json_put(json, "fairness", json_real(it->score.fairness));
    json_put(json, "least_share", json_real(it->score.least_share));
    cJSON_AddBoolToObject(json, "starves", it->unfair);
    return json;
}

static void print_result(const struct scenario *scenario, const struct tuning *tuning,
                         const struct advice *advice) {
    cJSON *result = results_object(scenario);
    cJSON_AddStringToObject(result, "source", "simulated");
    cJSON_AddStringToObject(result, "answer", text_view(&advice->verdict));
    json_put(result, "baseline", candidate_json(&tuning->ranking[tuning->baseline]));
    json_put(result, "best", candidate_json(&tuning->ranking[tuning->best]));
    cJSON_AddStringToObject(result, "code", text_view(&advice->code));
    cJSON *ranking = cJSON_AddArrayToObject(result, "ranking");
    for (int place = 0; place < FAMILY_COUNT; place++)
        cJSON_AddItemToArray(ranking, candidate_json(&tuning->ranking[place]));
    json_put(result, "simulations", json_count(tuning->simulations));
    print_json(stdout, result);
}

static void print_text(const struct advice *advice) {
    print_paragraph(stdout, text_view(&advice->verdict), 0, 0);
    putchar('\n');
    print_table(stdout, &advice->cells[0][0], ADVICE_ROWS, ADVICE_COLUMNS);
    printf("\n  %s\n", advice->footnote.text);
    if (advice->code.length)
        printf("\nIn a scenario:\n\n%s\n\nIn C:\n\n%s", text_view(&advice->json),
               text_view(&advice->code));
}

static bool run(const struct arguments *arguments, struct error *error) {
    struct document document;
    struct sweep_table sweep_table;
    struct scenario scenario = {0};
    struct tuning tuning;
    struct progress progress;
    struct parallelism parallelism = {.monitor = progress_begin(&progress, "tuning")};
    if (!options_jobs(arguments, &parallelism.jobs, error) ||
        !options_document(arguments, &document, error))
        return false;
    cJSON_DeleteItemFromObjectCaseSensitive(document.root, "sweep");
    bool ok = options_sweep_table(document, arguments, &sweep_table, error);
    for (int i = 0; ok && i < sweep_table.grid.count; i++)
        if (strncmp(sweep_table.grid.dimensions[i].key, "backoff", strlen("backoff")) == 0)
            ok = BAD_INPUT(error, "--vary: the back-off is what is tuned; vary pw or threads");
    ok = ok && grid_scenario(&sweep_table.grid, &sweep_table.document, 0, &scenario, error) &&
         tune((struct tune_plan){&sweep_table.document, &sweep_table.grid,
                                 argument_given(arguments, &OPTION_STARVATION)},
              parallelism, &tuning, error);
    progress_erase();
    if (ok) {
        struct advice *advice =
            advice_new(&tuning, scenario.machine.unit, grid_points(&sweep_table.grid) > 1);
        if (argument_given(arguments, &OPTION_JSON))
            print_result(&scenario, &tuning, advice);
        else
            print_text(advice);
        advice_free(advice);
    }
    scenario_free(&scenario);
    sweep_table_free(&sweep_table);
    return ok;
}

const struct command COMMAND_TUNE = {
    "tune",
    "SCENARIO",
    1,
    1,
    .summary = "Find the best back-off",
    .description = "Searches each policy's parameters by simulation, confirms the leaders on fresh "
                   "seeds and from burst and spread starts, and ranks them by their worst start. "
                   "With --vary it picks one setting for the whole range.",
    .options =
        OPTIONS(SCENARIO_OPTIONS, &OPTION_VARY, &OPTION_STARVATION, &OPTION_JOBS, &OPTION_JSON),
    .examples = EXAMPLES("lfsim tune examples/starter --set threads=32",
                         "lfsim tune stack.json --vary pw=0:4000:1000 --json"),
    .run = run,
};
