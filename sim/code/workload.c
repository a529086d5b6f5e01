#include "workload.h"

#include "base/memory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

struct workload *workload_from_bytes(const char *path, const void *bytes, size_t length,
                                     struct error *error) {
    struct workload *workload = NEW(struct workload, 1);
    *workload = (struct workload){.path = duplicate(path),
                                  .library = memfd_create("workload", MFD_CLOEXEC)};
    if (workload->library >= 0 && write(workload->library, bytes, length) == (ssize_t)length)
        return workload;
    error_set(error, ERROR_RUNTIME, "%s: cannot keep its library in memory: %s", path,
              strerror(errno));
    workload_free(workload);
    return NULL;
}

void workload_free(struct workload *workload) {
    if (!workload)
        return;
    if (workload->library >= 0)
        close(workload->library);
    command_free(&workload->inputs);
    free(workload->path);
    free(workload);
}

struct word workload_library_path(const struct workload *workload) {
    return word_of("/proc/self/fd/%d", workload->library);
}

enum language language_of(const char *path) {
    static const char *const CXX_EXTENSIONS[] = {".cpp", ".cc", ".cxx", ".c++", ".C", NULL};
    const char *dot = strrchr(path, '.');
    if (dot && name_index(CXX_EXTENSIONS, dot) >= 0)
        return LANGUAGE_CXX;
    return dot && strcmp(dot, ".c") == 0 ? LANGUAGE_C : LANGUAGE_NONE;
}
