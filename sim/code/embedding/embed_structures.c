/* A step of the build: embed_structures OUTPUT.c SOURCE..., run in the project's root, compiles the
 * sources as `--code` would and writes the library's bytes as C. */
#include "../workload.h"

#include "base/input.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { LARGEST_LIBRARY = 1 << 26, BYTES_PER_ROW = 32 };

static bool write_as_c(const char *path, struct text library, struct error *error) {
    FILE *file = fopen(path, "we");
    if (!file)
        return FAILED(error, "%s: cannot write", path);
    fputs("#include \"code/shipped_workload.h\"\nconst unsigned char SHIPPED_LIBRARY[] = {", file);
    for (size_t i = 0; i < library.length; i++)
        fprintf(file, "%s%d,", i % BYTES_PER_ROW ? "" : "\n", (unsigned char)library.bytes[i]);
    fputs("};\nconst size_t SHIPPED_LIBRARY_BYTES = sizeof SHIPPED_LIBRARY;\n", file);
    return fclose(file) == 0 || FAILED(error, "%s: cannot write", path);
}

int main(int count, char **arguments) {
    char root[PATH_MAX];
    if (count < 3 || !getcwd(root, sizeof root))
        return EXIT_FAILURE;
    /* A compiler would take the folder's name from PWD, where it may be spelt otherwise. */
    unsetenv("PWD");
    struct text flags = {0}, messages = {0}, library = {0};
    struct error error = {0};
    text_add(&flags,
             "-std=gnu17 -D_GNU_SOURCE -DLFSIM_SIMULATED -Isim -gno-record-gcc-switches "
             "\"-ffile-prefix-map=%s=.\"",
             root);
    for (int i = 3; i < count; i++)
        text_add(&flags, " %s", arguments[i]);
    struct workload *workload = workload_compile(
        (struct workload_request){
            .path = arguments[2], .flags = text_view(&flags), .target = TARGET_SIMULATOR},
        (struct monitor){0}, &messages, &error);
    bool ok =
        workload &&
        input_read_bytes(workload_library_path(workload).text, LARGEST_LIBRARY, &library, &error) &&
        write_as_c(arguments[1], library, &error);
    if (!ok)
        fprintf(stderr, "%s%s\n", text_view(&messages), error.message);
    workload_free(workload);
    text_free(&flags);
    text_free(&messages);
    text_free(&library);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
