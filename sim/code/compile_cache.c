#include "compile_cache.h"
#include "installed_headers.h"

#include "base/input.h"
#include "base/output_file.h"

#include <ctype.h>
#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

enum { MOST_BYTES = 128 << 20, MOST_ENTRIES = 512 };

/* An entry is a series of fields that each end in a zero byte, and then the object file. The fields
 * are a hash of all that follows, a path and a hash for each input, an empty path, and the
 * messages. */
static const char EXTENSION[] = ".entry";

static void add_field(struct text *text, const char *field) {
    text_add_bytes(text, field, strlen(field) + 1);
}

static struct word hash_field(const char *bytes, size_t length) {
    return word_of("%016" PRIx64, text_hash_bytes(bytes, length));
}

static void add_program(struct text *key, const char *name) {
    struct text path = {0};
    struct stat status;
    if (program_find(name, &path) == 0 && stat(text_view(&path), &status) == 0)
        text_add(key, "%s %jd %jd.%ld\n", text_view(&path), (intmax_t)status.st_size,
                 (intmax_t)status.st_mtim.tv_sec, status.st_mtim.tv_nsec);
    text_free(&path);
}

uint64_t compile_cache_key(struct command_line command) {
    static const char *const VARIABLES[] = {
        "PATH",          "CPATH",           "C_INCLUDE_PATH",   "CPLUS_INCLUDE_PATH",
        "COMPILER_PATH", "GCC_EXEC_PREFIX", "SOURCE_DATE_EPOCH"};
    struct text key = {0};
    char folder[PATH_MAX];
    /* With -march=native, hosts that share a home folder compile differently. */
    struct utsname host = {0};
    uname(&host);
    add_field(&key, host.nodename);
    add_field(&key, getcwd(folder, sizeof folder) ? folder : "");
    for (int i = 0; i < command.count; i++)
        add_field(&key, command.words[i]);
    for (int i = 0; i < command.count && command.words[i][0] != '-'; i++)
        add_program(&key, command.words[i]);
    for (int i = 0; i < COUNT_OF(VARIABLES); i++) {
        const char *value = getenv(VARIABLES[i]);
        add_field(&key, value ? value : "");
    }
    for (const struct installed_header *it = INSTALLED_HEADERS; it->name; it++)
        add_field(&key, it->text);
    uint64_t hash = text_hash_bytes(key.bytes, key.length);
    text_free(&key);
    return hash;
}

static bool find_folder(struct text *path) {
    const char *cache = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    struct stat status;
    if (cache && *cache == '/')
        text_add(path, "%s", cache);
    else if (home && *home == '/')
        text_add(path, "%s/.cache", home);
    else
        return false;
    mkdir(text_view(path), S_IRWXU);
    text_add(path, "/lfsim");
    mkdir(text_view(path), S_IRWXU);
    /* What is kept here will be run, so nobody else may have written it. */
    return stat(text_view(path), &status) == 0 && status.st_uid == geteuid() &&
           !(status.st_mode & (S_IWGRP | S_IWOTH));
}

static bool read_entry(uint64_t key, struct text *entry) {
    struct text path = {0};
    bool ok = find_folder(&path);
    text_add(&path, "/%016" PRIx64 "%s", key, EXTENSION);
    ok = ok && input_read_bytes(text_view(&path), MOST_BYTES, entry, &(struct error){0});
    if (ok)
        utimensat(AT_FDCWD, text_view(&path), NULL, 0);
    text_free(&path);
    return ok;
}

/* Empty if the file cannot be read. */
static struct word content_hash(const char *path) {
    struct text content = {0};
    struct stat status;
    bool ok = stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
              input_read_bytes(path, MOST_BYTES, &content, &(struct error){0});
    struct word hash = ok ? hash_field(text_view(&content), content.length) : (struct word){""};
    text_free(&content);
    return hash;
}

static const char *take_field(const char **at, const char *end) {
    const char *field = *at;
    *at += strlen(field);
    *at += *at < end;
    return field;
}

bool compile_cache_find(uint64_t key, struct compilation *found) {
    struct text entry = {0};
    bool ok = read_entry(key, &entry);
    const char *at = text_view(&entry), *end = at + entry.length, *checksum = take_field(&at, end);
    ok = ok && strcmp(checksum, hash_field(at, (size_t)(end - at)).text) == 0;
    for (const char *path; ok && *(path = take_field(&at, end));) {
        ok = strcmp(take_field(&at, end), content_hash(path).text) == 0;
        command_add(&found->inputs, path);
    }
    if (ok) {
        text_add(&found->messages, "%s", take_field(&at, end));
        text_add_bytes(&found->object, at, (size_t)(end - at));
    } else {
        compilation_free(found);
        *found = (struct compilation){0};
    }
    text_free(&entry);
    return ok;
}

/* Reads the next name of a make rule, which is empty at its end. */
static struct text take_name(const char **rule) {
    struct text name = {0};
    const char *at = *rule;
    while (isspace((unsigned char)*at) || strncmp(at, "\\\n", 2) == 0)
        at++;
    for (; *at && !isspace((unsigned char)*at); at++) {
        at += (*at == '\\' && (at[1] == ' ' || at[1] == '#')) || strncmp(at, "$$", 2) == 0;
        text_add_bytes(&name, at, 1);
    }
    *rule = at;
    return name;
}

static bool add_input(struct text *body, const char *path, struct timespec began) {
    struct word hash = content_hash(path);
    struct stat status;
    add_field(body, path);
    add_field(body, hash.text);
    return *hash.text && stat(path, &status) == 0 &&
           (status.st_ctim.tv_sec != began.tv_sec ? status.st_ctim.tv_sec < began.tv_sec
                                                  : status.st_ctim.tv_nsec < began.tv_nsec);
}

void compilation_add_inputs(struct compilation *compilation, const char *rule,
                            const char *temporary) {
    rule = strchr(rule, ':');
    if (!rule++)
        return;
    for (struct text name; (name = take_name(&rule)).length > 0; text_free(&name))
        if (!strstr(name.bytes, base_name(temporary)))
            command_add(&compilation->inputs, name.bytes);
}

static bool add_inputs(struct text *body, struct command_line inputs, struct timespec began) {
    for (int i = 0; i < inputs.count; i++)
        if (!add_input(body, inputs.words[i], began))
            return false;
    return inputs.count > 0;
}

struct stored_file {
    struct word name;
    struct stat status;
};

static int latest_used_first(const void *a, const void *b) {
    struct timespec x = ((const struct stored_file *)a)->status.st_mtim,
                    y = ((const struct stored_file *)b)->status.st_mtim;
    return x.tv_sec != y.tv_sec ? (x.tv_sec < y.tv_sec) - (x.tv_sec > y.tv_sec)
                                : (x.tv_nsec < y.tv_nsec) - (x.tv_nsec > y.tv_nsec);
}

static void remove_least_used(const char *path) {
    DIR *folder = opendir(path);
    if (!folder)
        return;
    struct stored_file *files = NULL;
    size_t count = 0;
    for (const struct dirent *it; (it = readdir(folder));) {
        struct stored_file file = {.name = word_of("%s", it->d_name)};
        if (!strstr(it->d_name, EXTENSION) || fstatat(dirfd(folder), it->d_name, &file.status, 0))
            continue;
        files = GROW(struct stored_file, files, count);
        files[count++] = file;
    }
    if (files)
        qsort(files, count, sizeof *files, latest_used_first);
    off_t bytes = 0;
    for (size_t i = 0; i < count; i++) {
        bytes += files[i].status.st_size;
        if (bytes > MOST_BYTES || i >= MOST_ENTRIES)
            unlinkat(dirfd(folder), files[i].name.text, 0);
    }
    free(files);
    closedir(folder);
}

static void write_entry(const char *folder, uint64_t key, const struct text *body) {
    struct text path = {0};
    struct output output;
    struct error ignored = {0};
    text_add(&path, "%s/%016" PRIx64 "%s", folder, key, EXTENSION);
    if (output_file_open(text_view(&path), &output, &ignored)) {
        fprintf(output.file, "%s%c", hash_field(body->bytes, body->length).text, '\0');
        fwrite(body->bytes, 1, body->length, output.file);
        output_file_close(&output, true, &ignored);
    }
    text_free(&path);
}

void compile_cache_store(uint64_t key, struct timespec began,
                         const struct compilation *compilation) {
    struct text folder = {0}, body = {0};
    if (find_folder(&folder) && add_inputs(&body, compilation->inputs, began)) {
        add_field(&body, "");
        add_field(&body, text_view(&compilation->messages));
        text_add_bytes(&body, text_view(&compilation->object), compilation->object.length);
        write_entry(text_view(&folder), key, &body);
        remove_least_used(text_view(&folder));
    }
    text_free(&folder);
    text_free(&body);
}

void compilation_free(struct compilation *compilation) {
    text_free(&compilation->object);
    text_free(&compilation->messages);
    command_free(&compilation->inputs);
}
