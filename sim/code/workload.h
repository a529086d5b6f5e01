/* A user's C or C++ file, compiled into a shared library that is kept in memory. The simulator and
 * real cores run the same library. */
#pragma once

#include "command_line.h"

#include "base/monitor.h"
#include "base/text.h"

struct workload_request {
    const char *path;
    const char *flags; /* include paths, defines and further sources; or NULL */
    bool uses_cache;   /* see compile_cache.h */
};

struct workload {
    char *path;
    int library;   /* a descriptor of the library's file */
    uint64_t hash; /* of what is loaded into memory, if it came from workload_compile */
    struct command_line inputs; /* the sources, headers and libraries that it was made from */
};

/* Runs the compiler that CC or CXX names. What it prints is added to `messages`. NULL on failure.
 */
struct workload *workload_compile(struct workload_request request, struct monitor monitor,
                                  struct text *messages, struct error *error);
/* From the bytes of a library that was compiled earlier. NULL on failure. */
struct workload *workload_from_bytes(const char *path, const void *bytes, size_t length,
                                     struct error *error);
/* Takes NULL too. */
void workload_free(struct workload *workload);

/* A path by which this process, or a child of it, can open the library. */
struct word workload_library_path(const struct workload *workload);

/* By the path's extension. */
enum language { LANGUAGE_NONE, LANGUAGE_C, LANGUAGE_CXX };
enum language language_of(const char *path);
