/* Building, cleaning and comparing strings. */
#pragma once

#include "error.h"

#include <stddef.h>
#include <stdint.h>

/* A growing string. An empty one is all zeros. */
struct text {
    char *bytes;
    size_t length, capacity;
};

void text_add(struct text *text, const char *format, ...) PRINTF_LIKE(2);
void text_add_bytes(struct text *text, const char *bytes, size_t length);
const char *text_view(const struct text *text);
void text_free(struct text *text);

/* A short string that is returned by value, and so needs no freeing. */
struct word {
    char text[128];
};

/* Text that does not fit is cut between two characters. */
struct word word_of(const char *format, ...) PRINTF_LIKE(1);
/* The shortest decimal that reads back as the same double. */
struct word number_exact(double value);
/* For people: four significant digits, and every digit of the whole part. */
struct word number_short(double value);
/* The start of a user's text, safe to show and short enough to quote in a message. */
struct word excerpt(const char *text);

/* Bytes in the well-formed UTF-8 character at `text`, or 0. */
int utf8_length(const char *text);
/* The code point of a well-formed character of `length` bytes. */
uint32_t utf8_code(const char *text, int length);
/* False for control characters, line separators, marks of direction and noncharacters. */
bool is_printable(uint32_t code);
/* Adds text with stray bytes and what is not printable made visible. `keep` lists the ASCII control
 * characters that pass. */
void text_add_printable(struct text *text, const char *raw, const char *keep);

/* Index of `name` in a NULL-terminated list, or -1. */
int name_index(const char *const *names, const char *name);
/* 'did you mean "x"?' if one of the NULL-terminated names is near, else a list of them all. */
void text_add_suggestion(struct text *text, const char *const *names, const char *typed);

/* FNV-1a. It tells sweeps apart; it does not resist forgery. */
uint64_t text_hash(const char *text);
uint64_t text_hash_bytes(const char *bytes, size_t length);

/* "s", unless the count is 1. */
const char *plural(int64_t count);

/* Whatever its case. `extension` starts with its dot. */
bool has_extension(const char *path, const char *extension);
/* What follows the last slash. */
const char *base_name(const char *path);
