#include "console.h"

#include "progress.h"

#include "scenario/json.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { TEXT_COLUMNS = 99, LABEL_COLUMNS = 16, LONGEST_MESSAGE = 4096 };

static void say(const char *kind, const char *message) {
    struct text clean = {0};
    text_add_printable(&clean, message, "\n");
    fflush(stdout);
    progress_erase();
    fprintf(stderr, "%s: %s%s\n", program_invocation_short_name, kind, text_view(&clean));
    text_free(&clean);
}

#define FORMAT_INTO(buffer, format)                                                                \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        vsnprintf(buffer, sizeof(buffer), format, arguments);                                      \
        va_end(arguments);                                                                         \
    } while (0)

void console_error(const struct error *error) {
    say("", error->message);
}

void console_warn(const char *format, ...) {
    char message[LONGEST_MESSAGE];
    FORMAT_INTO(message, format);
    say("warning: ", message);
}

void console_note(const char *format, ...) {
    char message[LONGEST_MESSAGE];
    FORMAT_INTO(message, format);
    say("", message);
}

void console_paragraph(const char *text, int column, int indent) {
    struct text clean = {0};
    text_add_printable(&clean, text, "");
    const char *at = text_view(&clean);
    for (bool first = true; *at; first = false) {
        int spaces = (int)strspn(at, " "), length = (int)strcspn(at + spaces, " ");
        if (!first && column + spaces + length > TEXT_COLUMNS) {
            column = printf("\n%*s", indent, "") - 1;
            at += spaces;
            spaces = 0;
        }
        column += printf("%.*s", spaces + length, at);
        at += spaces + length;
    }
    putchar('\n');
    text_free(&clean);
}

void console_line(const char *format, ...) {
    char message[LONGEST_MESSAGE];
    FORMAT_INTO(message, format);
    struct text clean = {0};
    text_add_printable(&clean, message, "");
    puts(text_view(&clean));
    text_free(&clean);
}

void console_row(const char *label, const char *format, ...) {
    char message[LONGEST_MESSAGE];
    FORMAT_INTO(message, format);
    console_paragraph(message, printf("  %-*s", LABEL_COLUMNS - 2, label), LABEL_COLUMNS);
}

void console_table(const struct word *cells, int rows, int columns) {
    for (int row = 0; row < rows; row++) {
        struct text line = {0};
        for (int column = 0; column < columns; column++) {
            size_t width = 0;
            for (const struct word *cell = cells + column; cell < cells + rows * columns;
                 cell += columns)
                width = strlen(cell->text) > width ? strlen(cell->text) : width;
            text_add(&line, "  %-*s", (int)width, cells[row * columns + column].text);
        }
        while (line.length > 0 && line.bytes[line.length - 1] == ' ')
            line.bytes[--line.length] = '\0';
        console_line("%s", text_view(&line));
        text_free(&line);
    }
}

void console_json(cJSON *value, FILE *file) {
    struct text text = {0};
    json_print(&text, value, true);
    fprintf(file, "%s\n", text_view(&text));
    text_free(&text);
    cJSON_Delete(value);
}

int console_columns(void) {
    struct winsize size;
    return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col
                                                                           : TEXT_COLUMNS + 1;
}

bool console_has_colour(void) {
    return isatty(STDOUT_FILENO) && !getenv("NO_COLOR");
}
