#include "machine_file.h"

#include "console.h"
#include "output.h"

static bool goes_to_standard_output(const struct arguments *arguments) {
    const char *path = argument_text(arguments, &OPTION_OUTPUT);
    return path && output_is_standard(path);
}

bool machine_file_wants_text(const struct arguments *arguments) {
    return !argument_given(arguments, &OPTION_JSON) && !goes_to_standard_output(arguments);
}

bool machine_file_deliver(const struct arguments *arguments, const cJSON *machine,
                          struct error *error) {
    const char *path = argument_text(arguments, &OPTION_OUTPUT);
    if (path && !output_json(path, cJSON_Duplicate(machine, true), error))
        return false;
    if (argument_given(arguments, &OPTION_JSON) && !goes_to_standard_output(arguments))
        print_json(stdout, cJSON_Duplicate(machine, true));
    else if (!path)
        console_note("-o MACHINE.json saves this machine for --machine");
    return true;
}
