/* A user's C or C++ file, compiled into a shared library that is kept in memory. */
#pragma once

#include "base/monitor.h"
#include "base/text.h"

enum workload_target {
    TARGET_SIMULATOR, /* every access calls the runtime in code/runtime/ */
    TARGET_HARDWARE   /* as the user would compile it */
};

struct workload_request {
    const char *path;
    const char *flags; /* include paths, defines and further sources; or NULL */
    enum workload_target target;
};

struct workload {
    char *path;
    int library;             /* a descriptor of the library's file */
    uint64_t hash;           /* for the simulator: changes when the compiled code does */
    struct text unsimulated; /* the libraries and objects that were only linked */
};

/* Runs the compiler that CC or CXX names. What it prints is added to `messages`. NULL on failure.
 */
struct workload *workload_compile(struct workload_request request, struct monitor monitor,
                                  struct text *messages, struct error *error);
/* From the bytes of a library that was compiled earlier. NULL on failure. */
struct workload *workload_from_bytes(const char *path, const void *bytes, size_t length,
                                     struct error *error);
/* Warns of what the simulator will not see. */
void workload_warn(const struct workload *workload, struct monitor monitor);
/* Takes NULL too. */
void workload_free(struct workload *workload);

/* A path by which this process, or a child of it, can open the library. */
struct word workload_library_path(const struct workload *workload);

/* By the path's extension. */
enum language { LANGUAGE_NONE, LANGUAGE_C, LANGUAGE_CXX };
enum language language_of(const char *path);
