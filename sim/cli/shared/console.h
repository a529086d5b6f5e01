/* Text for people. Whatever passes through here reaches the terminal without control codes. */
#pragma once

#include "base/text.h"

#include <cjson/cJSON.h>
#include <stdio.h>

void console_error(const struct error *error);
/* These two go to standard error. */
void console_warn(const char *format, ...) PRINTF_LIKE(1);
void console_note(const char *format, ...) PRINTF_LIKE(1);

/* Wraps text that starts at `column`; later lines are indented. */
void console_paragraph(const char *text, int column, int indent);
/* Not wrapped, so that it can be copied. */
void console_line(const char *format, ...) PRINTF_LIKE(1);
/* A labelled line of a summary. */
void console_row(const char *label, const char *format, ...) PRINTF_LIKE(2);
/* The first row is the head. */
void console_table(const struct word *cells, int rows, int columns);

/* Prints the value as the command's result, and frees it. */
void console_json(cJSON *value, FILE *file);

int console_columns(void);
bool console_has_colour(void);
