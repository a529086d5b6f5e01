#include "text.h"

#include "memory.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *make_room(struct text *text, size_t more) {
    if (!text->bytes || text->length + more + 1 > text->capacity) {
        text->capacity = 2 * text->length + more + 64;
        text->bytes = RESIZE(char, text->bytes, text->capacity);
    }
    return text->bytes + text->length;
}

void text_add(struct text *text, const char *format, ...) {
    char *added = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&added, format, arguments);
    va_end(arguments);
    if (length < 0)
        abort();
    text_add_bytes(text, added, (size_t)length);
    free(added);
}

void text_add_bytes(struct text *text, const char *bytes, size_t length) {
    memcpy(make_room(text, length), bytes, length);
    text->length += length;
    text->bytes[text->length] = '\0';
}

const char *text_view(const struct text *text) {
    return text->bytes ? text->bytes : "";
}

void text_free(struct text *text) {
    free(text->bytes);
    *text = (struct text){0};
}

struct word word_of(const char *format, ...) {
    struct word word;
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(word.text, sizeof word.text, format, arguments);
    va_end(arguments);
    if (length >= (int)sizeof word.text) {
        char *last = word.text + sizeof word.text - 2;
        for (int i = 0; i < 3 && (*last & 0xC0) == 0x80; i++)
            last--;
        if (utf8_length(last) == 0)
            *last = '\0';
    }
    return word;
}

struct word number_exact(double value) {
    for (int digits = 15;; digits++) {
        struct word word = word_of("%.*g", digits, value);
        if (digits == 17 || strtod(word.text, NULL) == value)
            return word;
    }
}

struct word number_short(double value) {
    if (isnan(value))
        return word_of("-");
    if (fabs(value) >= 9999.5 && fabs(value) < 1e15)
        return word_of("%.0f", value);
    return word_of("%.4g", value);
}

int utf8_length(const char *text) {
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80)
        return 1;
    int length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    for (int i = 1; i < length; i++)
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
    uint32_t code = utf8_code(text, length);
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    bool valid = bytes[0] >= 0xC2 && bytes[0] <= 0xF4 && code >= smallest[length] &&
                 code <= 0x10FFFF && !surrogate;
    return valid ? length : 0;
}

uint32_t utf8_code(const char *text, int length) {
    uint32_t code = (unsigned char)text[0] & (length == 1 ? 0x7FU : 0x7FU >> length);
    for (int i = 1; i < length; i++)
        code = code << 6 | ((unsigned char)text[i] & 0x3FU);
    return code;
}

bool is_printable(uint32_t code) {
    bool is_control = code < 0x20 || (code >= 0x7F && code < 0xA0);
    /* These break a line, or change the direction of the text that follows a name. */
    bool changes_layout = code == 0x61C || code == 0x200E || code == 0x200F ||
                          (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    /* Cairo and XML refuse these. */
    bool is_noncharacter = (code >= 0xFDD0 && code <= 0xFDEF) || (code & 0xFFFE) == 0xFFFE;
    return !is_control && !changes_layout && !is_noncharacter;
}

void text_add_printable(struct text *text, const char *raw, const char *keep) {
    while (*raw) {
        const unsigned char *at = (const unsigned char *)raw;
        int length = utf8_length(raw);
        if (length == 0 || !(is_printable(utf8_code(raw, length)) || strchr(keep, *raw))) {
            text_add(text, "\\x%02x", at[0]);
            length = 1;
        } else {
            text_add_bytes(text, raw, (size_t)length);
        }
        raw += length;
    }
}

struct word excerpt(const char *text) {
    enum { LONGEST = 100 };
    struct text clean = {0};
    text_add_printable(&clean, word_of("%s", text).text, "");
    size_t length = clean.length;
    if (length > LONGEST)
        for (length = LONGEST; (clean.bytes[length] & 0xC0) == 0x80;)
            length--;
    struct word word =
        word_of("%.*s%s", (int)length, text_view(&clean), length < clean.length ? "..." : "");
    text_free(&clean);
    return word;
}

int name_index(const char *const *names, const char *name) {
    for (int i = 0; names[i]; i++)
        if (strcmp(names[i], name) == 0)
            return i;
    return -1;
}

/* Edits between two short words, ignoring case. Swapping two neighbours is one edit. */
static int edit_distance(const char *a, const char *b) {
    enum { LONGEST = 32 };
    int rows = (int)strnlen(a, LONGEST), columns = (int)strnlen(b, LONGEST);
    int edits[LONGEST + 1][LONGEST + 1] = {{0}};
    for (int i = 0; i <= rows; i++) {
        for (int j = 0; j <= columns; j++) {
            int best = i + j;
            if (i > 0 && j > 0) {
                bool same = tolower((unsigned char)a[i - 1]) == tolower((unsigned char)b[j - 1]);
                best = edits[i - 1][j - 1] + !same;
                best = edits[i - 1][j] + 1 < best ? edits[i - 1][j] + 1 : best;
                best = edits[i][j - 1] + 1 < best ? edits[i][j - 1] + 1 : best;
            }
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] &&
                edits[i - 2][j - 2] + 1 < best)
                best = edits[i - 2][j - 2] + 1;
            edits[i][j] = best;
        }
    }
    return edits[rows][columns];
}

void text_add_suggestion(struct text *text, const char *const *names, const char *typed) {
    const char *nearest = NULL;
    int fewest = strlen(typed) <= 2 ? 2 : 3;
    for (int i = 0; names[i]; i++) {
        int edits = edit_distance(names[i], typed);
        if (edits < fewest) {
            fewest = edits;
            nearest = names[i];
        }
    }
    if (nearest) {
        text_add(text, "did you mean \"%s\"?", nearest);
        return;
    }
    for (int i = 0; names[i]; i++)
        text_add(text, "%s%s", i ? ", " : "use one of: ", names[i]);
}

uint64_t text_hash_bytes(const char *bytes, size_t length) {
    uint64_t hash = UINT64_C(0xcbf29ce484222325);
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ (unsigned char)bytes[i]) * UINT64_C(0x100000001b3);
    return hash;
}

uint64_t text_hash(const char *text) {
    return text_hash_bytes(text, strlen(text));
}

const char *plural(int64_t count) {
    return count == 1 ? "" : "s";
}

bool has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

const char *base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}
