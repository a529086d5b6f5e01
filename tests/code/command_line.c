#include "support/support.h"

#include "code/command_line.h"

SUITE(command_line);

Test(command_line, quotes_protect_spaces_and_nothing_is_expanded) {
    static const char *const WORDS[] = {"-Ia b", "c d.c", "-DX=\"y\"", "$(ls)", "*;", "a\\b"};
    struct command_line command = {0};
    struct error error = {0};
    cr_assert(command_add_split(&command, " -I'a b'\tc\\ d.c \"-DX=\\\"y\\\"\" $(ls) *; 'a\\b' ",
                                &error));
    cr_assert(command.count == COUNT_OF(WORDS) && !command.words[command.count]);
    for (int i = 0; i < command.count; i++)
        cr_assert_str_eq(command.words[i], WORDS[i]);
    command_free(&command);
}

Test(command_line, an_open_quote_is_bad_input) {
    struct command_line command = {0};
    struct error error = {0};
    cr_assert(!command_add_split(&command, "-I'a b", &error) && error.kind == ERROR_INPUT);
    command_free(&command);
}
