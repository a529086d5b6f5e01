#include "fuzz.h"

#include "base/input.h"

#include <gsl/gsl_errno.h>
#include <stdlib.h>

// NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's name
bool __wrap_input_read(const char *path, size_t max_bytes, struct text *content,
                       struct error *error) {
    (void)max_bytes;
    (void)content;
    return BAD_INPUT(error, "%s: no files here", path);
}

bool fuzz_decode(const uint8_t *data, size_t size, struct text *content) {
    gsl_set_error_handler_off();
    text_add_bytes(content, (const char *)data, size);
    if (input_decode(content, &(struct error){0}))
        return true;
    text_free(content);
    return false;
}

void fuzz_expect_message(bool ok, const struct error *error) {
    if (!ok && (error->kind == ERROR_NONE || !*error->message))
        abort();
}

void fuzz_expect_printable(const char *text) {
    for (int length; text && *text; text += length) {
        length = utf8_length(text);
        if (length == 0 || !is_printable(utf8_code(text, length)))
            abort();
    }
}
