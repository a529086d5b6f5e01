#include "code_option.h"
#include "console.h"
#include "input_guard.h"
#include "progress.h"

#include <stdio.h>

const struct option_spec OPTION_CODE = {
    "--code", "FILE", .help = "Compile this C or C++ workload, and run it in place of the loop"};
const struct option_spec OPTION_CFLAGS = {"--cflags", "FLAGS",
                                          "For --code: include paths, defines and further sources",
                                          .repeats = true, .may_be_empty = true};

static struct text all_flags(const struct arguments *arguments) {
    struct text flags = {0};
    for (int i = 0; i < arguments->option_count; i++)
        if (arguments->options[i].option == &OPTION_CFLAGS)
            text_add(&flags, "%s%s", flags.length ? " " : "", arguments->options[i].value);
    return flags;
}

bool code_option_compile(struct arguments *arguments, struct error *error) {
    arguments->code = (struct user_code){.name = argument_text(arguments, &OPTION_CODE)};
    if (!arguments->code.name)
        return !argument_given(arguments, &OPTION_CFLAGS) ||
               BAD_INPUT(error, "--cflags: there is nothing to compile; add --code FILE");
    struct progress progress;
    struct text flags = all_flags(arguments), messages = {0}, clean = {0};
    struct workload_request request = {arguments->code.name, text_view(&flags), .uses_cache = true};
    struct workload *workload =
        workload_compile(request, progress_begin(&progress, "compiling"), &messages, error);
    progress_erase();
    text_add_printable(&clean, text_view(&messages), "\n\t");
    fputs(text_view(&clean), stderr);
    if (clean.length)
        console_remember(text_view(&clean));
    text_free(&messages);
    text_free(&clean);
    text_free(&flags);
    arguments->code.workload = workload;
    arguments->code.hash = workload ? workload->hash : 0;
    return workload && guard_arguments(arguments, error);
}

void code_option_free(struct arguments *arguments) {
    workload_free((struct workload *)arguments->code.workload);
}
