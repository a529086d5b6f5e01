#include "input_guard.h"

#include "base/input.h"
#include "code/workload.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool names_output(const struct option_spec *option) {
    return option->letter == 'o' || option->is_output;
}

/* Pipes and devices lose nothing by being both read and written. */
static bool guard_pair(const char *input, const char *output, struct error *error) {
    struct stat read, written;
    bool is_same =
        strcmp(output, "-") != 0 && stat(output, &written) == 0 && S_ISREG(written.st_mode) &&
        (strcmp(input, "-") == 0 ? fstat(STDIN_FILENO, &read) : stat(input, &read)) == 0 &&
        read.st_dev == written.st_dev && read.st_ino == written.st_ino;
    if (!is_same)
        return true;
    if (strcmp(input, output) == 0)
        return BAD_INPUT(error, "%s: is an input, which would be lost; write to another file",
                         output);
    return BAD_INPUT(
        error, "%s: is the same file as %s, an input that would be lost; write to another file",
        output, input_name(input));
}

/* --set and --vary name machine files as "machine=A,B". */
static bool guard_machine_list(const char *list, const char *output, struct error *error) {
    char *copy = duplicate(list), *rest = copy;
    bool ok = guard_pair(list, output, error);
    for (const char *name; ok && (name = strsep(&rest, ", \"[]"));)
        ok = guard_pair(name, output, error);
    free(copy);
    return ok;
}

bool guard_output(const struct arguments *arguments, const char *path, struct error *error) {
    static const char MACHINE[] = "machine=";
    bool ok = true;
    for (int i = 0; ok && i < arguments->operand_count; i++)
        ok = guard_pair(arguments->operands[i], path, error);
    const struct workload *workload = arguments->code.workload;
    for (int i = 0; ok && workload && i < workload->inputs.count; i++)
        ok = guard_pair(workload->inputs.words[i], path, error);
    for (int i = 0; ok && i < arguments->option_count; i++) {
        struct given_option given = arguments->options[i];
        if (!given.option->value || names_output(given.option))
            continue;
        if (strcmp(given.option->value, "FILE") == 0)
            ok = guard_pair(given.value, path, error);
        else if (strncmp(given.value, MACHINE, strlen(MACHINE)) == 0)
            ok = guard_machine_list(given.value + strlen(MACHINE), path, error);
    }
    return ok;
}

bool guard_arguments(const struct arguments *arguments, struct error *error) {
    for (int i = 0; i < arguments->option_count; i++)
        if (names_output(arguments->options[i].option) &&
            !guard_output(arguments, arguments->options[i].value, error))
            return false;
    return true;
}

static bool guard_machine(const struct arguments *arguments, const struct document *document,
                          const cJSON *name, struct error *error) {
    if (!cJSON_IsString(name))
        return true;
    struct text path = document_machine_path(document, name->valuestring);
    bool ok = true;
    for (int i = 0; ok && i < arguments->option_count; i++)
        if (names_output(arguments->options[i].option))
            ok = guard_pair(text_view(&path), arguments->options[i].value, error);
    text_free(&path);
    return ok || FAILED_AT(error, "%s: machine", document->name);
}

bool guard_scenario_machines(const struct arguments *arguments, const struct document *document,
                             struct error *error) {
    const cJSON *swept = json_member(json_member(document->root, "sweep"), "machine"), *name;
    cJSON_ArrayForEach(name, swept) {
        if (!guard_machine(arguments, document, name, error))
            return false;
    }
    return guard_machine(arguments, document, json_member(document->root, "machine"), error);
}
