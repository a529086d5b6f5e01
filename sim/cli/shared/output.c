#include "output.h"

#include "console.h"
#include "progress.h"

#include "base/bounds.h"
#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool cannot_write(const char *name, struct error *error) {
    return FAILED(error, "%s: cannot write: %s", name, strerror(errno));
}

bool output_is_standard(const char *path) {
    return !path || strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
}

static void open_beside(const char *path, const struct stat *existing, struct output *output) {
    /* A link is written through, not replaced. */
    char *real = existing ? realpath(path, NULL) : NULL;
    output->target = real ? real : duplicate(path);
    struct text partial = {0};
    text_add(&partial, "%.*s.lfsim-%d-%p.partial",
             (int)(base_name(output->target) - output->target), output->target, getpid(),
             (void *)output);
    output->partial = partial.bytes;
    output->file = fopen(output->partial, "wxe");
    if (output->file && existing)
        fchmod(fileno(output->file), existing->st_mode & ACCESSPERMS);
}

bool output_open(const char *path, struct output *output, struct error *error) {
    *output = (struct output){.file = stdout, .name = "standard output"};
    if (output_is_standard(path))
        return true;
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

bool output_close(struct output *output, bool ok, struct error *error) {
    progress_erase();
    fflush(output->file);
    ok = ok && output_check(output, error);
    if (ok && output->partial && fsync(fileno(output->file)) != 0 && errno != EINVAL)
        ok = cannot_write(output->name, error);
    if (output->file != stdout && fclose(output->file) != 0 && ok)
        ok = cannot_write(output->name, error);
    if (ok && output->partial && rename(output->partial, output->target) != 0)
        ok = cannot_write(output->name, error);
    if (!ok && output->partial)
        unlink(output->partial);
    free(output->target);
    free(output->partial);
    return ok;
}

bool output_probe(const char *path, struct error *error) {
    struct output output;
    struct stat status;
    /* Opening a named pipe and closing it would end its reader. */
    if (output_is_standard(path) || (stat(path, &status) == 0 && S_ISFIFO(status.st_mode)))
        return true;
    if (!output_open(path, &output, error))
        return false;
    output_close(&output, false, error);
    return true;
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
        mkdir(parents, ACCESSPERMS);
    }
    free(parents);
    return mkdir(path, ACCESSPERMS) == 0 || errno == EEXIST || cannot_write(path, error);
}

bool output_text(const char *path, const char *text, struct error *error) {
    struct output output;
    if (!output_open(path, &output, error))
        return false;
    fputs(text, output.file);
    return output_close(&output, true, error);
}

bool output_json(const char *path, cJSON *value, struct error *error) {
    struct output output;
    if (!output_open(path, &output, error)) {
        cJSON_Delete(value);
        return false;
    }
    print_json(output.file, value);
    return output_close(&output, true, error);
}

bool output_picture_format(const char *path, enum picture_format *format, struct error *error) {
    for (*format = 0; PICTURE_FORMATS[*format]; ++*format)
        if (has_extension(path, word_of(".%s", PICTURE_FORMATS[*format]).text))
            return true;
    return BAD_INPUT(
        error, "%s: the extension picks the format; end the name in .svg, .png or .pdf", path);
}

bool output_picture(const char *path, struct picture picture, struct error *error) {
    enum picture_format format;
    struct output output;
    if (picture.width > MAX_PICTURE_SIDE || picture.height > MAX_PICTURE_SIDE)
        return BAD_INPUT(
            error,
            "%s: would be larger than the limit of %d points a side; draw less in one picture",
            path, MAX_PICTURE_SIDE);
    if (!output_picture_format(path, &format, error) || !output_open(path, &output, error))
        return false;
    const char *failure = picture_write(picture, format, output.file);
    bool ok = output_check(&output, error) &&
              (!failure || FAILED(error, "%s: cannot draw: %s", path, failure));
    return output_close(&output, ok, error);
}

bool figure_write(const char *csv, struct figure figure, const char *path, struct error *error) {
    struct text copy = {0};
    struct dataset set;
    struct chart chart;
    text_add(&copy, "%s", csv);
    bool ok = dataset_parse(path, copy, &set, error) &&
              figure_chart(&set, 1, figure, &set.pool, &chart, error) &&
              output_picture(path, chart_picture(&chart), error);
    dataset_free(&set);
    return ok;
}

bool html_open(const char *path, const char *title, struct output *output, struct error *error) {
    if (!output_open(path, output, error))
        return false;
    html_begin(output_page(output), title);
    return true;
}

struct html_page output_page(const struct output *output) {
    return (struct html_page){output->file, output->name};
}

bool html_close(struct output *output, bool ok, struct error *error) {
    html_end(output_page(output));
    return output_close(output, ok, error);
}
