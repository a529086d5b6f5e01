/* The steps from a workload's sources to its library. */
#include "command_line.h"
#include "compile_cache.h"
#include "installed_headers.h"
#include "workload.h"

#include "base/input.h"
#include "base/output_file.h"

#include <errno.h>
#include <gelf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LARGEST_BUILD_FILE = 1 << 30, LONGEST_MESSAGES = 8000 };

/* The user's flags come after the first of these and before the others. A tail call would leave no
 * trace of the line that made it. */
#if defined(__x86_64__)
static const char DEFAULT_FLAGS[] = "-O2 -pthread -mcx16 -fno-optimize-sibling-calls";
#else
static const char DEFAULT_FLAGS[] = "-O2 -pthread -fno-optimize-sibling-calls";
#endif
/* <lfsim/backoff.h> reads LFSIM_WORKLOAD. */
static const char LIBRARY_FLAGS[] =
    "-g -fPIC -fno-semantic-interposition -fno-lto -DLFSIM_WORKLOAD";
/* A build id would depend on the folders that the debugging information names. */
static const char LINK_FLAGS[] =
    "-shared -Wl,-Bsymbolic,-z,now,--build-id=none -lm -Wl,--as-needed -latomic";
/* This stops clang's warnings about flags that a step has no use for. gcc ignores it when it links,
 * but remarks on it beside any warning about the source. */
static const char CLANG_FLAG[] = "-Wno-unused-command-line-argument";

struct build {
    struct workload_request request;
    struct monitor monitor;
    struct error *error;
    struct pool pool;
    char *folder; /* temporary */
    struct command_line flags, sources, link_inputs, objects;
    struct command_line inputs; /* as in struct workload */
    enum language linker;
    bool has_dynamic_thread_data;
    struct text messages;
};

static const char *file_in(struct build *build, const char *name) {
    struct text path = {0};
    text_add(&path, "%s/%s", build->folder, name);
    const char *kept = pool_duplicate(&build->pool, text_view(&path));
    text_free(&path);
    return kept;
}

static bool write_file(const char *path, const char *bytes, size_t length, struct error *error) {
    FILE *file = fopen(path, "we");
    bool written = file && fwrite(bytes, 1, length, file) == length;
    return (file && fclose(file) == 0 && written) ||
           FAILED(error, "%s: cannot write: %s", path, strerror(errno));
}

/* For our own flags, which have no quotes. */
static void add_flags(struct command_line *command, const char *flags) {
    command_add_split(command, flags, &(struct error){0});
}

/* A leading dash or at sign would make the compiler take a file's name for an option. */
static void add_source(struct build *build, const char *path) {
    struct text safe = {0};
    text_add(&safe, "%s%s", strchr("-@", *path) ? "./" : "", path);
    command_add(&build->sources, text_view(&safe));
    text_free(&safe);
    if (language_of(path) > build->linker)
        build->linker = language_of(path);
}

static bool sort_flags(struct build *build) {
    static const char *const TAKE_A_WORD[] = {"-I",         "-D",        "-U",       "-L",
                                              "-include",   "-imacros",  "-isystem", "-iquote",
                                              "-idirafter", "-Xclang",   "-Xlinker", "-mllvm",
                                              "--param",    "--sysroot", "-target",  NULL};
    struct command_line given = {0};
    bool ok =
        command_add_split(&given, build->request.flags ? build->request.flags : "", build->error) ||
        FAILED_AT(build->error, "--cflags");
    add_source(build, build->request.path);
    for (int i = 0; ok && i < given.count; i++) {
        const char *word = given.words[i];
        /* The compiler does not list a profile, a plugin or a file of options among its inputs. */
        if (word[0] == '@' || strstr(word, "-fprofile") || strstr(word, "-fplugin") ||
            strstr(word, "-specs"))
            build->request.uses_cache = false;
        if (word[0] != '-' && language_of(word) != LANGUAGE_NONE) {
            add_source(build, word);
        } else if (word[0] != '-' || word[1] == 'l') {
            command_add(&build->link_inputs, word);
        } else {
            command_add(&build->flags, word);
            if (name_index(TAKE_A_WORD, word) >= 0 && i + 1 < given.count)
                command_add(&build->flags, given.words[++i]);
        }
    }
    command_free(&given);
    return ok;
}

static bool make_folder(struct build *build) {
    const char *parent = getenv("TMPDIR");
    struct text pattern = {0};
    text_add(&pattern, "%s/lfsim-XXXXXX", parent && *parent ? parent : "/tmp");
    if (!mkdtemp(pattern.bytes)) {
        error_set(build->error, ERROR_RUNTIME,
                  "cannot make the folder %s to compile in: %s; set TMPDIR", pattern.bytes,
                  strerror(errno));
        text_free(&pattern);
        return false;
    }
    build->folder = pattern.bytes;
    bool ok = output_folder(file_in(build, "lfsim"), build->error);
    for (const struct installed_header *it = INSTALLED_HEADERS; ok && it->name; it++)
        ok = write_file(file_in(build, word_of("lfsim/%s", it->name).text), it->text,
                        strlen(it->text), build->error);
    return ok;
}

/* Starts a command with the compiler and the flags that every step has. */
static bool start_command(struct build *build, enum language language,
                          struct command_line *command) {
    const char *variable = language == LANGUAGE_CXX ? "CXX" : "CC", *named = getenv(variable);
    if (!command_add_split(command, named ? named : "", build->error))
        return FAILED_AT(build->error, "%s", variable);
    if (command->count == 0)
        command_add(command, language == LANGUAGE_CXX ? "c++" : "cc");
    add_flags(command, DEFAULT_FLAGS);
    add_flags(command, build->has_dynamic_thread_data ? "" : "-ftls-model=initial-exec");
    command_add_all(command, build->flags);
    add_flags(command, LIBRARY_FLAGS);
    return true;
}

/* Ends the command with its output, runs it, and reads what it printed and what it made. */
static bool run_compiler(struct build *build, struct command_line *command, const char *output,
                         struct compilation *made) {
    const char *log = file_in(build, "messages");
    command_add(command, "-o");
    command_add(command, output);
    unlink(log);
    bool ok = command_run(*command, build->folder, log, build->monitor, build->error);
    input_read_bytes(log, LARGEST_BUILD_FILE, &made->messages, &(struct error){0});
    return ok && input_read_bytes(output, LARGEST_BUILD_FILE, &made->object, build->error);
}

static bool is_clang(struct build *build, enum language language) {
    struct command_line command = {0};
    struct compilation macros = {0};
    bool ok = start_command(build, language, &command);
    add_flags(&command, language == LANGUAGE_CXX ? "-x c++" : "-x c");
    add_flags(&command, "-E -dM -w /dev/null");
    ok = ok && run_compiler(build, &command, file_in(build, "macros"), &macros) &&
         strstr(text_view(&macros.object), "#define __clang__ ");
    compilation_free(&macros);
    command_free(&command);
    return ok;
}

/* The source's folder is left out of __FILE__, whose length would move the variables. */
static void add_source_arguments(struct command_line *command, const char *source) {
    struct text prefix = {0};
    text_add(&prefix, "-fmacro-prefix-map=%.*s=", (int)(base_name(source) - source), source);
    if (base_name(source) != source && !strchr(source, '='))
        command_add(command, text_view(&prefix));
    command_add(command, "-c");
    command_add(command, source);
    text_free(&prefix);
}

static bool compile_afresh(struct build *build, enum language language,
                           struct command_line *command, const char *object,
                           struct compilation *made) {
    const char *rule_path = file_in(build, "inputs");
    uint64_t key = compile_cache_key(*command);
    struct timespec began;
    struct text rule = {0};
    clock_gettime(CLOCK_REALTIME, &began);
    add_flags(command, is_clang(build, language) ? CLANG_FLAG : "");
    add_flags(command, "-MD -MT object -MF");
    command_add(command, rule_path);
    command_add(command, "-isystem");
    command_add(command, build->folder);
    bool ok = run_compiler(build, command, object, made);
    if (ok && input_read_bytes(rule_path, LARGEST_BUILD_FILE, &rule, &(struct error){0}))
        compilation_add_inputs(made, text_view(&rule), build->folder);
    if (ok && build->request.uses_cache)
        compile_cache_store(key, began, made);
    text_free(&rule);
    return ok;
}

static bool compile_source(struct build *build, const char *source) {
    if (access(source, R_OK) != 0)
        return BAD_INPUT(build->error, "cannot open %s: %s", source, strerror(errno));
    const char *object = file_in(build, word_of("%d.o", build->objects.count).text);
    struct command_line command = {0};
    struct compilation made = {0};
    command_add(&build->objects, object);
    bool ok = start_command(build, language_of(source), &command);
    add_source_arguments(&command, source);
    if (ok && build->request.uses_cache && compile_cache_find(compile_cache_key(command), &made))
        ok = write_file(object, text_view(&made.object), made.object.length, build->error);
    else
        ok = ok && compile_afresh(build, language_of(source), &command, object, &made);
    command_add_all(&build->inputs, made.inputs);
    text_add(&build->messages, "%s", text_view(&made.messages));
    compilation_free(&made);
    command_free(&command);
    return ok;
}

/* Hashes the sections that are loaded, and so not the debugging information. */
static bool hash_library(struct text *library, uint64_t *hash) {
    elf_version(EV_CURRENT);
    Elf *elf = elf_memory(library->bytes, library->length);
    bool ok = elf && gelf_getclass(elf) == ELFCLASS64;
    for (Elf_Scn *section = NULL; ok && (section = elf_nextscn(elf, section));) {
        GElf_Shdr header;
        if (!gelf_getshdr(section, &header) || !(header.sh_flags & SHF_ALLOC))
            continue;
        const Elf_Data *data = header.sh_type == SHT_NOBITS ? NULL : elf_rawdata(section, NULL);
        const uint64_t parts[] = {*hash, header.sh_addr, header.sh_size,
                                  data ? text_hash_bytes(data->d_buf, data->d_size) : 0};
        *hash = text_hash_bytes((const char *)parts, sizeof parts);
    }
    elf_end(elf);
    return ok;
}

/* Thread-local variables are as quick as a program's own if they fit in the little room that the C
 * library keeps for libraries that are loaded late. */
static bool thread_data_fits(const struct workload *workload) {
    enum { MOST_BYTES = 1024, MOST_ALIGNMENT = 64 };
    Elf *elf = elf_begin(workload->library, ELF_C_READ_MMAP, NULL);
    GElf_Phdr segment;
    bool fits = true;
    for (int i = 0; gelf_getphdr(elf, i, &segment); i++)
        fits &= segment.p_type != PT_TLS ||
                (segment.p_memsz <= MOST_BYTES && segment.p_align <= MOST_ALIGNMENT);
    elf_end(elf);
    return fits;
}

/* This step is never cached, since the libraries that it reads may have changed. */
static struct workload *link_library(struct build *build) {
    struct command_line command = {0};
    struct compilation made = {0};
    uint64_t hash = 0;
    bool ok = start_command(build, build->linker, &command);
    command_add(&command, CLANG_FLAG);
    command_add_all(&command, build->objects);
    command_add_all(&command, build->link_inputs);
    add_flags(&command, LINK_FLAGS);
    ok = ok && run_compiler(build, &command, file_in(build, "workload.so"), &made) &&
         (hash_library(&made.object, &hash) ||
          BAD_INPUT(build->error, "the compiler made no 64-bit library; check --cflags"));
    struct workload *workload = ok ? workload_from_bytes(build->request.path, made.object.bytes,
                                                         made.object.length, build->error)
                                   : NULL;
    if (workload)
        workload->hash = hash;
    text_add(&build->messages, "%s", text_view(&made.messages));
    compilation_free(&made);
    command_free(&command);
    return workload;
}

static struct workload *build_library(struct build *build) {
    command_free(&build->objects);
    text_free(&build->messages);
    build->objects = (struct command_line){0};
    build->messages = (struct text){0};
    for (int i = 0; i < build->sources.count; i++)
        if (!compile_source(build, build->sources.words[i]))
            return NULL;
    return link_library(build);
}

static bool check_language(const char *path, struct error *error) {
    return language_of(path) != LANGUAGE_NONE ||
           BAD_INPUT(error, "expected a C file (.c) or a C++ file (.cpp, .cc, .cxx); `lfsim init "
                            "--code FILE` writes one");
}

struct workload *workload_compile(struct workload_request request, struct monitor monitor,
                                  struct text *messages, struct error *error) {
    struct build build = {.request = request, .monitor = monitor, .error = error};
    bool ok = check_language(request.path, error) && sort_flags(&build) && make_folder(&build);
    struct workload *workload = ok ? build_library(&build) : NULL;
    if (workload && !thread_data_fits(workload)) {
        workload_free(workload);
        build.has_dynamic_thread_data = true;
        workload = build_library(&build);
    }
    if (workload) {
        command_add_all(&workload->inputs, build.inputs);
        command_add_all(&workload->inputs, build.link_inputs);
    } else {
        error_locate(error, "%s", request.path);
    }
    text_add(messages, "%.*s%s", LONGEST_MESSAGES, text_view(&build.messages),
             build.messages.length > LONGEST_MESSAGES ? "\n...\n" : "");
    if (build.folder)
        folder_remove(build.folder);
    free(build.folder);
    text_free(&build.messages);
    command_free(&build.flags);
    command_free(&build.sources);
    command_free(&build.link_inputs);
    command_free(&build.objects);
    command_free(&build.inputs);
    pool_free(&build.pool);
    return workload;
}
