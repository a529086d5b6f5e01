#include "help.h"

#include "console.h"

#include <stdio.h>
#include <string.h>

enum { OPTION_COLUMN = 26 };

static const char EXIT_STATUSES[] = "0 on success; 1 for a failed check or a failure at run time; "
                                    "2 for bad usage or input; 130 after Ctrl-C.";

static struct word option_form(const struct option_spec *option) {
    return word_of("%s%s%s%s", option->letter ? word_of("-%c, ", option->letter).text : "",
                   option->name, option->value ? " " : "", option->value ? option->value : "");
}

static struct text option_help(const struct option_spec *option) {
    struct text help = {0};
    text_add(&help, "%s", option->help);
    for (int i = 0; option->choices && option->choices[i]; i++)
        text_add(&help, "%s%s%s", i ? ", " : ": ", option->choices[i], i ? "" : " (default)");
    return help;
}

void help_program(const struct program *program) {
    const char *example = program->commands[0]->examples[0], *first = program->commands[0]->name;
    printf("%s: %s\n\nUsage: %s COMMAND [OPTIONS]\n\n", program->name, program->summary,
           program->name);
    print_paragraph(stdout, program->description, 0, 0);
    printf("\nCommands:\n");
    for (const struct command *const *command = program->commands; *command; command++)
        printf("  %-11s %s\n", (*command)->name, (*command)->summary);
    printf("\nExamples:\n  %s\n  %s %s --help\n  %s --version\n\nExit status: ", example,
           program->name, first, program->name);
    print_paragraph(stdout, EXIT_STATUSES, (int)strlen("Exit status: "), 0);
}

void help_command(const struct program *program, const struct command *command) {
    printf("Usage: %s %s%s%s [OPTIONS]\n\n", program->name, command->name,
           *command->operands ? " " : "", command->operands);
    print_paragraph(stdout, command->description, 0, 0);
    printf("\nOptions:\n");
    for (const struct option_spec *const *option = command->options; *option; option++) {
        struct text help = option_help(*option);
        print_paragraph(stdout, text_view(&help),
                        printf("  %-*s ", OPTION_COLUMN - 3, option_form(*option).text),
                        OPTION_COLUMN);
        text_free(&help);
    }
    printf("\nExamples:\n");
    for (const char *const *example = command->examples; *example; example++)
        printf("  %s\n", *example);
}

static void roff_line(const char *before, const char *text) {
    printf("%s\\&", before);
    for (; *text; text++) {
        const char *escape = *text == '-'    ? "\\-"
                             : *text == '\\' ? "\\e"
                             : *text == '\'' ? "\\(aq"
                             : *text == '`'  ? "\\(ga"
                             : *text == '"'  ? "\\(dq"
                                             : NULL;
        if (escape)
            fputs(escape, stdout);
        else
            putchar(*text);
    }
    putchar('\n');
}

static void manual_command(const struct program *program, const struct command *command) {
    roff_line(".SS ", word_of("%s %s %s", program->name, command->name, command->operands).text);
    roff_line("", command->description);
    for (const struct option_spec *const *option = command->options; *option; option++) {
        struct text help = option_help(*option);
        roff_line(".TP\n.B ", option_form(*option).text);
        roff_line("", text_view(&help));
        text_free(&help);
    }
    printf(".PP\nExamples:\n.RS\n.nf\n");
    for (const char *const *example = command->examples; *example; example++)
        roff_line("", *example);
    printf(".fi\n.RE\n");
}

void help_manual(const struct program *program) {
    printf(".TH %s 1 \"\" \"lfsim %s\"\n.SH NAME\n%s \\- %s\n", program->name, LFSIM_VERSION,
           program->name, program->summary);
    printf(".SH SYNOPSIS\n.B %s\n.I command\n.RI [ options ]\n", program->name);
    roff_line(".SH DESCRIPTION\n", program->description);
    roff_line(".PP\n", "--help after a command explains it. In place of a command, --version "
                       "prints the version, --man this page, and --completion a script for bash.");
    printf(".SH COMMANDS\n");
    for (const struct command *const *command = program->commands; *command; command++)
        manual_command(program, *command);
    roff_line(".SH EXIT STATUS\n", EXIT_STATUSES);
    printf(".SH SEE ALSO\n.BR lfsim (1),\n.BR hwbench (1),\nand the manual in share/doc/lfsim.\n");
}

static void complete_command(const struct command *command) {
    printf("    %s)\n        words='--help", command->name);
    for (const struct option_spec *const *option = command->options; *option; option++)
        printf(" %s", (*option)->name);
    printf("'\n        case $previous in\n");
    for (const struct option_spec *const *option = command->options; *option; option++) {
        if (!(*option)->choices)
            continue;
        printf("        %s) words='", (*option)->name);
        for (const char *const *choice = (*option)->choices; *choice; choice++)
            printf("%s ", *choice);
        printf("' ;;\n");
    }
    printf("        --machine) words=$(lfsim list --names machines 2>/dev/null) files=1 ;;\n"
           "        -*) [[ $current == -* ]] || words='' files=1 ;;\n"
           "        *) [[ $current == -* ]] || words=%s files=1 ;;\n        esac ;;\n",
           strstr(command->operands, "SCENARIO") ? "$(lfsim list --names scenarios 2>/dev/null)"
                                                 : "''");
}

void help_completion(const struct program *program) {
    printf("# shellcheck shell=bash\n_%s() {\n    local current=${COMP_WORDS[COMP_CWORD]} "
           "previous=${COMP_WORDS[COMP_CWORD-1]} files=''\n"
           "    local words='--help --version",
           program->name);
    for (const struct command *const *command = program->commands; *command; command++)
        printf(" %s", (*command)->name);
    printf("'\n    ((COMP_CWORD == 1)) || case ${COMP_WORDS[1]} in\n");
    for (const struct command *const *command = program->commands; *command; command++)
        complete_command(*command);
    printf("    esac\n    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$current\"; [[ -z "
           "$files ]] || compgen -f -- \"$current\")\n"
           "}\ncomplete -o filenames -F _%s %s\n",
           program->name, program->name);
}
