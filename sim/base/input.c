#include "input.h"

#include "memory.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>

const char *input_name(const char *path) {
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

/* Detects UTF-16 and UTF-32. Every format here begins with an ASCII character, so without a
 * byte-order mark the positions of the zero bytes give the encoding. */
static const char *wide_encoding(const struct text *content) {
    const unsigned char *head = (const unsigned char *)content->bytes;
    if (content->length < 4)
        return NULL;
    bool little = (head[0] == 0xFF && head[1] == 0xFE) || (head[0] && !head[1]);
    if (little)
        return head[2] || head[3] ? "UTF-16LE" : "UTF-32LE";
    if (!head[0] && !head[1])
        return "UTF-32BE";
    return (head[0] == 0xFE && head[1] == 0xFF) || !head[0] ? "UTF-16BE" : NULL;
}

static bool convert(struct text *content, const char *encoding, struct error *error) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return FAILED(error, "this system cannot decode %s; save the file as UTF-8", encoding);
    struct text converted = {0};
    char *from = content->bytes;
    size_t left = content->length;
    bool valid = true;
    while (left > 0 && valid) {
        char block[4096], *to = block;
        size_t room = sizeof block;
        valid = iconv(converter, &from, &left, &to, &room) != (size_t)-1 || errno == E2BIG;
        text_add_bytes(&converted, block, sizeof block - room);
    }
    iconv_close(converter);
    text_free(content);
    *content = converted;
    return valid || BAD_INPUT(error, "not text, or broken %s; save the file as UTF-8", encoding);
}

bool input_decode(struct text *content, struct error *error) {
    const char *encoding = wide_encoding(content);
    if (encoding && !convert(content, encoding, error))
        return false;
    text_add_bytes(content, "", 0);
    char *bytes = content->bytes;
    size_t from = 0, to = 0, line = 1;
    while (strncmp(bytes + from, "\xEF\xBB\xBF", 3) == 0)
        from += 3;
    while (from < content->length) {
        int length = utf8_length(bytes + from);
        if (length == 0 || bytes[from] == '\0')
            return BAD_INPUT(error,
                             "line %zu: byte 0x%02x is not UTF-8 text; save the file as UTF-8",
                             line, (unsigned char)bytes[from]);
        if (bytes[from] == '\r') {
            from += bytes[from + 1] == '\n';
            bytes[from] = '\n';
        }
        line += bytes[from] == '\n';
        while (length-- > 0)
            bytes[to++] = bytes[from++];
    }
    bytes[to] = '\0';
    content->length = to;
    return true;
}

static bool read_bytes(FILE *file, size_t max_bytes, struct text *content, struct error *error) {
    char block[65536];
    for (size_t got; (got = fread(block, 1, sizeof block, file)) > 0;) {
        if (content->length + got > max_bytes)
            return BAD_INPUT(error, "larger than the limit of %zu MiB", max_bytes >> 20);
        text_add_bytes(content, block, got);
    }
    return !ferror(file) || BAD_INPUT(error, "cannot read: %s", strerror(errno));
}

bool input_read_bytes(const char *path, size_t max_bytes, struct text *content,
                      struct error *error) {
    *content = (struct text){0};
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
    if (!file)
        return BAD_INPUT(error, "%s: cannot open: %s", path, strerror(errno));
    bool ok = read_bytes(file, max_bytes, content, error);
    text_add_bytes(content, "", 0);
    if (file != stdin)
        fclose(file);
    if (!ok)
        text_free(content);
    return ok || FAILED_AT(error, "%s", input_name(path));
}

bool input_read(const char *path, size_t max_bytes, struct text *content, struct error *error) {
    if (!input_read_bytes(path, max_bytes, content, error))
        return false;
    if (input_decode(content, error))
        return true;
    text_free(content);
    return FAILED_AT(error, "%s", input_name(path));
}
