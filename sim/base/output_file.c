#include "output_file.h"

#include "memory.h"
#include "text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool cannot_write(const char *name, struct error *error) {
    return FAILED(error, "%s: cannot write: %s", name, strerror(errno));
}

static void open_beside(const char *path, const struct stat *existing, struct output *output) {
    /* A link is written through, not replaced. */
    char *real = existing ? realpath(path, NULL) : NULL;
    output->target = real ? real : duplicate(path);
    /* Another output may have the name, as may a process in a container or one that was killed. */
    int number = 0;
    do {
        struct text partial = {0};
        text_add(&partial, "%.*s.lfsim-%d-%d.partial",
                 (int)(base_name(output->target) - output->target), output->target, getpid(),
                 number++);
        free(output->partial);
        output->partial = partial.bytes;
        output->file = fopen(output->partial, "wxe");
    } while (!output->file && errno == EEXIST);
    if (output->file && existing)
        fchmod(fileno(output->file), existing->st_mode & ALL_PERMISSIONS);
}

bool output_file_open(const char *path, struct output *output, struct error *error) {
    *output = (struct output){.name = path};
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (exists && !S_ISREG(status.st_mode))
        output->file = fopen(path, "we");
    else if (exists ? access(path, W_OK) == 0 : errno == ENOENT)
        open_beside(path, exists ? &status : NULL, output);
    if (output->file)
        return true;
    cannot_write(path, error);
    free(output->target);
    free(output->partial);
    return false;
}

bool output_check(const struct output *output, struct error *error) {
    return !ferror(output->file) || cannot_write(output->name, error);
}

bool output_file_close(struct output *output, bool ok, struct error *error) {
    fflush(output->file);
    ok = ok && output_check(output, error);
    if (ok && output->partial && fsync(fileno(output->file)) != 0 && errno != EINVAL)
        ok = cannot_write(output->name, error);
    if (!output->borrowed && fclose(output->file) != 0 && ok)
        ok = cannot_write(output->name, error);
    if (ok && output->partial && rename(output->partial, output->target) != 0)
        ok = cannot_write(output->name, error);
    if (!ok && output->partial)
        unlink(output->partial);
    free(output->target);
    free(output->partial);
    return ok;
}

static bool folder_of(const char *path, struct stat *status) {
    struct text folder = {0};
    text_add(&folder, "%.*s.", (int)(base_name(path) - path), path);
    bool found = stat(text_view(&folder), status) == 0;
    text_free(&folder);
    return found;
}

bool output_is_same(const char *path, const char *other) {
    struct stat a, b;
    other = other ? other : "-";
    return strcmp(base_name(path), base_name(other)) == 0 && folder_of(path, &a) &&
           folder_of(other, &b) && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

bool output_folder(const char *path, struct error *error) {
    char *parents = duplicate(path);
    for (char *slash = parents; *slash && (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        mkdir(parents, ALL_PERMISSIONS);
    }
    free(parents);
    return mkdir(path, ALL_PERMISSIONS) == 0 || errno == EEXIST || cannot_write(path, error);
}
