#include "commands.h"

#include "cli/console.h"
#include "cli/output.h"
#include "scenario/shipped.h"

#include <sys/stat.h>

static const struct option_spec OPTION_FROM = {
    "--from", "NAME", .help = "Copy this shipped scenario or machine instead"};
static const struct option_spec OPTION_FORCE = {"--force", .help = "Replace the file if it exists"};

static bool run(const struct arguments *arguments, struct error *error) {
    const char *name = argument_given(arguments, &OPTION_FROM)
                           ? argument_text(arguments, &OPTION_FROM)
                           : "examples/starter";
    const char *path = arguments->operand_count ? arguments->operands[0]
                                                : argument_text(arguments, &OPTION_OUTPUT);
    const struct shipped *file =
        shipped_find(name, false) ? shipped_find(name, false) : shipped_find(name, true);
    struct stat status;
    struct output output;
    if (!file)
        return BAD_INPUT(error, "--from: nothing shipped is called \"%s\"; see `lfsim list`",
                         excerpt(name).text);
    if (path && stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
        !argument_given(arguments, &OPTION_FORCE))
        return BAD_INPUT(error, "%s: exists already; choose another name, or pass --force", path);
    if (!output_open(path, &output, error))
        return false;
    bool to_file = output.partial != NULL;
    fputs(file->json, output.file);
    if (!output_close(&output, true, error))
        return false;
    if (to_file)
        console_note("wrote %s", path);
    return true;
}

const struct command COMMAND_INIT = {
    "init",
    "[FILE]",
    0,
    1,
    .summary = "Write a starter scenario",
    .description = "Writes a scenario to edit, to the file or to standard output.",
    .options = OPTIONS(&OPTION_OUTPUT, &OPTION_FROM, &OPTION_FORCE),
    .examples = EXAMPLES("lfsim init stack.json", "lfsim init --from paper/one-wasted-retry"),
    .run = run,
};
