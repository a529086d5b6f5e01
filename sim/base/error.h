/* The one error type. A function that can fail returns false and fills a struct error. */
#pragma once

#include <stdbool.h>

#define PRINTF_LIKE(format_at) __attribute__((format(printf, (format_at), (format_at) + 1)))

enum error_kind {
    ERROR_NONE,
    ERROR_RUNTIME,    /* the request was sound, and carrying it out failed */
    ERROR_INPUT,      /* bad usage or a bad file */
    ERROR_INTERRUPTED /* the user asked to stop */
};

struct error {
    enum error_kind kind;
    char message[1024]; /* the place, the cause and the cure */
};

void error_set(struct error *error, enum error_kind kind, const char *format, ...) PRINTF_LIKE(3);

/* Puts a place, such as a file name, in front of the message. */
void error_locate(struct error *error, const char *format, ...) PRINTF_LIKE(2);

/* For `return BAD_INPUT(error, ...)`. Macros, so that the analyser sees the false. */
#define BAD_INPUT(error, ...) (error_set((error), ERROR_INPUT, __VA_ARGS__), false)
#define FAILED(error, ...) (error_set((error), ERROR_RUNTIME, __VA_ARGS__), false)
#define FAILED_AT(error, ...) (error_locate((error), __VA_ARGS__), false)
