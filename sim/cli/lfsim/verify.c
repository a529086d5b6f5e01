#include "commands.h"

#include "cli/console.h"
#include "cli/output.h"
#include "cli/progress.h"
#include "report/results.h"
#include "theorems/verify.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>

static const struct option_spec OPTION_AS_PRINTED = {
    "--as-printed", .help = "Check the paper's statements without their corrections"};
static const struct option_spec OPTION_CASES = {
    "--cases", "N", .help = "Random cases, beside the exhaustive grid (default 30000)"};
static const struct option_spec OPTION_SEED = {"--seed", "N",
                                               .help = "The seed of the random cases (default 1)"};

static bool check_scenario(const struct arguments *arguments, struct monitor monitor,
                           struct verification *verification, struct error *error) {
    struct document document;
    struct scenario scenario;
    if (!options_document(arguments, &document, error))
        return false;
    document.fine_ticks = true;
    bool ok = options_read(&document, &scenario, error);
    document_free(&document);
    if (!ok)
        return false;
    ok = verify_scenario(&scenario, monitor, verification, error);
    scenario_free(&scenario);
    return ok;
}

static bool check(const struct arguments *arguments, struct verification *verification,
                  struct error *error) {
    struct progress progress;
    struct parallelism parallelism = {.monitor = progress_begin(&progress, "verifying")};
    int seed = 1, cases = 30000;
    if (!argument_int(arguments, &OPTION_CASES, 0, 100000000, &cases, error) ||
        !argument_int(arguments, &OPTION_SEED, 0, INT_MAX, &seed, error) ||
        !options_jobs(arguments, &parallelism.jobs, error))
        return false;
    if (arguments->operand_count)
        return check_scenario(arguments, parallelism.monitor, verification, error);
    if (argument_given(arguments, &OPTION_SET) || argument_given(arguments, &OPTION_MACHINE))
        return BAD_INPUT(error,
                         "--set and --machine change a scenario; name one, or leave them out");
    return verify_test_cases(
        (struct verify_plan){.exhaustive = true, .random_cases = cases, .seed = seed}, parallelism,
        verification, error);
}

/* Adds the example and the file that it was saved in. */
static void save_example(cJSON *entry, const char *folder, const char *name,
                         const struct test_case *example) {
    cJSON *scenario = test_case_json(example, word_of("A violation of %s", name).text);
    json_put(entry, "example", cJSON_Duplicate(scenario, true));
    struct text path = {0};
    struct error error;
    text_add(&path, "%s/%s.json", folder, name);
    output_folder(folder, &error);
    if (output_json(text_view(&path), scenario, &error))
        cJSON_AddStringToObject(entry, "file", text_view(&path));
    else
        console_warn("%s", error.message);
    text_free(&path);
}

static cJSON *result_of(const struct verification *verification, const char *folder) {
    cJSON *result = json_with_format();
    cJSON_AddBoolToObject(result, "as_printed", verification->wording == WORDING_PRINTED);
    json_put(result, "executions", json_count(verification->executions));
    cJSON *checks = cJSON_AddArrayToObject(result, "checks");
    for (int i = 0; i < STATEMENT_COUNT; i++) {
        const struct check *it = &verification->checks[i];
        if (it->cases == 0)
            continue;
        cJSON *entry = cJSON_CreateObject();
        cJSON_AddStringToObject(entry, "name", STATEMENTS[i].name);
        cJSON_AddStringToObject(entry, "source", STATEMENTS[i].source);
        cJSON_AddStringToObject(entry, "claim", STATEMENTS[i].claim);
        json_put(entry, "cases", json_count(it->cases));
        json_put(entry, "violations", json_count(it->violations));
        if (it->example.threads)
            save_example(entry, folder, STATEMENTS[i].name, &it->example);
        cJSON_AddItemToArray(checks, entry);
    }
    return result;
}

static void print_text(const struct verification *verification, const cJSON *result, int violated) {
    const cJSON *checks = json_member(result, "checks"), *entry;
    int applied = cJSON_GetArraySize(checks);
    bool printed = verification->wording == WORDING_PRINTED;
    if (applied)
        printf("%-23s %6s %10s  %s\n", "statement", "cases", "violations", "claim");
    for (int i = 0; i < STATEMENT_COUNT; i++)
        if (verification->checks[i].cases)
            printf("%-23s %6" PRId64 " %10" PRId64 "  %s\n", STATEMENTS[i].name,
                   verification->checks[i].cases, verification->checks[i].violations,
                   STATEMENTS[i].claim);
    printf("%s%d of %d statements hold%s, over %" PRId64 " simulated execution%s.\n",
           applied ? "\n" : "", applied - violated, applied, printed ? " as printed" : "",
           verification->executions, plural(verification->executions));
    if (applied < STATEMENT_COUNT)
        print_paragraph(
            stdout,
            word_of(
                "The other %d do not apply. Most need constant work, the ideal memory and r != 0.",
                STATEMENT_COUNT - applied)
                .text,
            0, 0);
    cJSON_ArrayForEach(entry, checks)
        if (json_member(entry, "file"))
            print_line(stdout, "Replay: lfsim verify %s%s", printed ? "--as-printed " : "",
                       json_member(entry, "file")->valuestring);
}

static bool run(const struct arguments *arguments, struct error *error) {
    struct verification *verification = NEW(struct verification, 1);
    verification->wording =
        argument_given(arguments, &OPTION_AS_PRINTED) ? WORDING_PRINTED : WORDING_CORRECTED;
    bool ok = check(arguments, verification, error);
    progress_erase();
    int violated = 0;
    for (int i = 0; i < STATEMENT_COUNT; i++)
        violated += verification->checks[i].violations > 0;
    if (ok) {
        const char *folder = argument_text(arguments, &OPTION_FOLDER);
        cJSON *result = result_of(verification, folder ? folder : "lfsim-violations");
        if (argument_given(arguments, &OPTION_JSON)) {
            print_json(stdout, result);
        } else {
            print_text(verification, result, violated);
            cJSON_Delete(result);
        }
    }
    free(verification);
    return ok && (violated == 0 || FAILED(error, "%d statement%s violated", violated,
                                          violated == 1 ? " is" : "s are"));
}

const struct command COMMAND_VERIFY = {
    "verify",
    "[SCENARIO]",
    0,
    1,
    .summary = "Check the paper's theorems against simulated executions",
    .description = "Without a scenario, checks each statement over a grid of small cases and "
                   "thousands of seeded random ones. With a scenario, checks those that apply to "
                   "it and to the paper's seeds for its lengths. A violation is shrunk and saved "
                   "as a scenario, and the exit status is 1.",
    .options = OPTIONS(SCENARIO_OPTIONS, &OPTION_AS_PRINTED, &OPTION_CASES, &OPTION_SEED,
                       &OPTION_FOLDER, &OPTION_JOBS, &OPTION_JSON),
    .examples = EXAMPLES("lfsim verify", "lfsim verify --as-printed",
                         "lfsim verify paper/added-thread-reorders"),
    .run = run,
};
