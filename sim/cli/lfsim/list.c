#include "commands.h"

#include "cli/console.h"
#include "scenario/shipped.h"

static const char *const KIND_NAMES[] = {"scenarios", "machines", NULL};
static const struct option_spec OPTION_NAMES = {
    "--names", "KIND", .help = "Print only the names of the scenarios, or of the machines"};

static void list_kind(bool machines, cJSON *list, bool names_only) {
    for (const struct shipped *file = SHIPPED; file->name; file++) {
        if (shipped_is_machine(file) != machines)
            continue;
        cJSON *content = json_parse(file->json, &(struct error){0});
        const char *title = cJSON_GetStringValue(json_member(content, "name"));
        if (list) {
            cJSON *entry = cJSON_CreateObject();
            cJSON_AddStringToObject(entry, "name", shipped_name(file));
            cJSON_AddStringToObject(entry, "title", title);
            cJSON_AddItemToArray(list, entry);
        } else if (names_only) {
            puts(shipped_name(file));
        } else {
            printf("  %-32s %s\n", shipped_name(file), title);
        }
        cJSON_Delete(content);
    }
}

static bool run(const struct arguments *arguments, struct error *error) {
    const char *only = argument_text(arguments, &OPTION_NAMES);
    if (only && name_index(KIND_NAMES, only) < 0)
        return BAD_INPUT(error, "--names: expected scenarios or machines, not \"%s\"",
                         excerpt(only).text);
    cJSON *result = argument_given(arguments, &OPTION_JSON) ? cJSON_CreateObject() : NULL;
    for (int kind = 0; KIND_NAMES[kind]; kind++) {
        if (!result && !only)
            printf("%sShipped %s:\n", kind ? "\n" : "", KIND_NAMES[kind]);
        if (!only || name_index(KIND_NAMES, only) == kind)
            list_kind(kind == 1, result ? cJSON_AddArrayToObject(result, KIND_NAMES[kind]) : NULL,
                      only != NULL);
    }
    if (result)
        print_json(stdout, result);
    return true;
}

const struct command COMMAND_LIST = {
    "list",
    "",
    0,
    0,
    .summary = "List the shipped scenarios and machines",
    .description = "Lists the scenarios and machines that are built in. Any command takes their "
                   "names in place of files, and `lfsim init --from NAME` copies one.",
    .options = OPTIONS(&OPTION_JSON, &OPTION_NAMES),
    .examples = EXAMPLES("lfsim list"),
    .run = run,
};
