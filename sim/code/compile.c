/* The steps from a workload's sources to its library. */
#include "assembly.h"
#include "command_line.h"
#include "installed_headers.h"
#include "instrumentation.h"
#include "source_map.h"
#include "workload.h"

#include "base/input.h"
#include "base/output_file.h"

#include <elf.h>
#include <errno.h>
#include <ftw.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LARGEST_BUILD_FILE = 1 << 30, LONGEST_MESSAGES = 8000 };

/* The user's flags come after the first of these and before the others. */
#if defined(__x86_64__)
static const char DEFAULT_FLAGS[] = "-O2 -pthread -mcx16";
#else
static const char DEFAULT_FLAGS[] = "-O2 -pthread";
#endif
/* <lfsim/backoff.h> reads LFSIM_WORKLOAD and LFSIM_SIMULATED. */
static const char LIBRARY_FLAGS[] =
    "-g -fPIC -fno-semantic-interposition -fno-lto -DLFSIM_WORKLOAD";
/* Frame pointers lead from an access back to the user's own line. A copy that the compiler wrote
 * out in place would not be instrumented. */
static const char SIMULATOR_FLAGS[] =
    "-fsanitize=thread -masm=att -fplt -fno-omit-frame-pointer -fno-optimize-sibling-calls "
    "-fno-builtin-memcpy -fno-builtin-memmove -fno-builtin-memset -ftls-model=global-dynamic "
    "-fstack-clash-protection";
/* A function that is exempt from the sanitizer would hide its accesses. */
static const char PREPROCESSOR_FLAGS[] =
    "-E -U_FORTIFY_SOURCE -Dno_sanitize(...)=unused -D__no_sanitize__(...)=unused "
    "-Dno_sanitize_thread=unused -D__no_sanitize_thread__=unused -DLFSIM_SIMULATED";
static const char GCC_FLAGS[] =
    "-fsanitize-coverage=trace-pc --param tsan-instrument-func-entry-exit=0 "
    "-mstringop-strategy=libcall -Wno-tsan";
/* clang leaves an access of more than 16 bytes as it is, and its assembler warns about the DWARF 5
 * of a preprocessed file. */
static const char CLANG_FLAGS[] =
    "-gdwarf-4 -mprefer-vector-width=128 -fsanitize-coverage=bb,trace-pc,no-prune -mllvm "
    "-tsan-instrument-func-entry-exit=0 "
    "-mllvm -tsan-instrument-read-before-write -Wno-parentheses-equality -Wno-unused-value";
/* With the C++ library inside the workload's, its calls to the C library reach the runtime too. */
static const char SIMULATOR_LINK_FLAGS[] =
    "-static-libstdc++ -Wl,-z,norelro,-z,lazy,--wrap=_Znwm,--wrap=_Znam,"
    "--wrap=_ZnwmSt11align_val_t,--wrap=_ZnamSt11align_val_t,--wrap=__cxa_guard_acquire,"
    "--wrap=__cxa_guard_release,--wrap=__cxa_guard_abort,"
    "--wrap=_ZNSt13random_device9_M_getvalEv";

struct build {
    struct workload_request request;
    struct monitor monitor;
    struct error *error;
    struct pool pool;
    char *folder; /* temporary */
    struct command_line flags, sources, link_inputs, objects;
    struct text unsimulated; /* passes to the workload */
    enum language linker;
    bool has_clang;
    struct assembly_findings findings;
};

static const char *file_in(struct build *build, const char *name) {
    struct text path = {0};
    text_add(&path, "%s/%s", build->folder, name);
    const char *kept = pool_duplicate(&build->pool, text_view(&path));
    text_free(&path);
    return kept;
}

static bool write_file(const char *path, const char *text, struct error *error) {
    FILE *file = fopen(path, "we");
    bool written = file && fputs(text, file) >= 0;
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
    static const char *const SYSTEM_LIBRARIES[] = {"-lm",  "-lpthread", "-latomic", "-lrt",
                                                   "-ldl", "-lstdc++",  NULL};
    struct command_line given = {0};
    bool ok =
        command_add_split(&given, build->request.flags ? build->request.flags : "", build->error) ||
        FAILED_AT(build->error, "--cflags");
    add_source(build, build->request.path);
    for (int i = 0; ok && i < given.count; i++) {
        const char *word = given.words[i];
        if (word[0] != '-' && language_of(word) != LANGUAGE_NONE) {
            add_source(build, word);
        } else if (word[0] != '-' || word[1] == 'l') {
            command_add(&build->link_inputs, word);
            if (build->request.target == TARGET_SIMULATOR && name_index(SYSTEM_LIBRARIES, word) < 0)
                text_add(&build->unsimulated, "%s%s", build->unsimulated.length ? ", " : "",
                         excerpt(word).text);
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
        ok = write_file(file_in(build, word_of("lfsim/%s", it->name).text), it->text, build->error);
    return ok;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

/* Runs the compiler with the user's flags, then `flags`, on the inputs. */
static bool run_compiler(struct build *build, enum language language, const char *flags,
                         struct command_line inputs, const char *output) {
    const char *variable = language == LANGUAGE_CXX ? "CXX" : "CC", *named = getenv(variable);
    struct command_line command = {0};
    bool ok = command_add_split(&command, named ? named : "", build->error) ||
              FAILED_AT(build->error, "%s", variable);
    if (command.count == 0)
        command_add(&command, language == LANGUAGE_CXX ? "c++" : "cc");
    add_flags(&command, DEFAULT_FLAGS);
    command_add(&command, "-isystem");
    command_add(&command, build->folder);
    command_add_all(&command, build->flags);
    add_flags(&command, LIBRARY_FLAGS);
    /* gcc ignores this one, which stops clang's warnings about flags that a step has no use for. */
    add_flags(&command, build->has_clang ? "-Wno-unused-command-line-argument" : "");
    add_flags(&command, flags);
    command_add_all(&command, inputs);
    command_add(&command, "-o");
    command_add(&command, output);
    ok = ok && command_run(command, build->folder, file_in(build, "messages"), build->monitor,
                           build->error);
    command_free(&command);
    return ok;
}

static bool run_on_file(struct build *build, enum language language, const char *flags,
                        const char *input, const char *output) {
    return run_compiler(build, language, flags, (struct command_line){(char **)&input, 1}, output);
}

static bool detect_clang(struct build *build, enum language language) {
    const char *probe = file_in(build, language == LANGUAGE_CXX ? "probe.cpp" : "probe.c"),
               *answer = file_in(build, "probe.txt");
    struct text text = {0};
    bool ok = write_file(probe, "#ifdef __clang__\nlfsim_found_clang\n#endif\n", build->error) &&
              run_on_file(build, language, "-E -w", probe, answer) &&
              input_read_bytes(answer, LARGEST_BUILD_FILE, &text, build->error);
    build->has_clang = strstr(text_view(&text), "lfsim_found_clang") != NULL;
    text_free(&text);
    return ok;
}

/* This is done without the sanitizer, so that no library notices it and changes its code. The
 * source's folder is left out of __FILE__, whose length would move the variables. */
static bool preprocess(struct build *build, const char *source, const char *output) {
    struct command_line inputs = {0};
    struct text prefix = {0};
    text_add(&prefix, "-fmacro-prefix-map=%.*s=", (int)(base_name(source) - source), source);
    if (base_name(source) != source && !strchr(source, '='))
        command_add(&inputs, text_view(&prefix));
    command_add(&inputs, source);
    bool ok = run_compiler(build, language_of(source), PREPROCESSOR_FLAGS, inputs, output);
    text_free(&prefix);
    command_free(&inputs);
    return ok;
}

static bool instrument(struct build *build, const char *source, const char *object) {
    enum language language = language_of(source);
    const char *expanded = file_in(build, language == LANGUAGE_CXX ? "source.ii" : "source.i"),
               *assembly = file_in(build, "source.s");
    struct text flags = {0}, original = {0}, rewritten = {0};
    text_add(&flags, "-S %s %s", SIMULATOR_FLAGS, build->has_clang ? CLANG_FLAGS : GCC_FLAGS);
    bool ok = preprocess(build, source, expanded) &&
              run_on_file(build, language, text_view(&flags), expanded, assembly) &&
              input_read_bytes(assembly, LARGEST_BUILD_FILE, &original, build->error);
    if (ok)
        assembly_rewrite(original.bytes, &rewritten, &build->findings);
    ok = ok && write_file(assembly, text_view(&rewritten), build->error) &&
         run_on_file(build, language, "-c -g0", assembly, object);
    text_free(&flags);
    text_free(&original);
    text_free(&rewritten);
    return ok;
}

static bool compile_source(struct build *build, const char *source) {
    const char *object = file_in(build, word_of("%d.o", build->objects.count).text);
    command_add(&build->objects, object);
    if (access(source, R_OK) != 0)
        return BAD_INPUT(build->error, "cannot open %s: %s", source, strerror(errno));
    return detect_clang(build, language_of(source)) &&
           (build->request.target == TARGET_SIMULATOR
                ? instrument(build, source, object)
                : run_on_file(build, language_of(source), "-c", source, object));
}

static void delay_constructors(struct text *library) {
    const Elf64_Ehdr *header = (const Elf64_Ehdr *)library->bytes;
    const Elf64_Phdr *segments = (const Elf64_Phdr *)(library->bytes + header->e_phoff);
    for (int i = 0; i < header->e_phnum; i++) {
        if (segments[i].p_type != PT_DYNAMIC)
            continue;
        for (Elf64_Dyn *entry = (Elf64_Dyn *)(library->bytes + segments[i].p_offset);
             entry->d_tag != DT_NULL; entry++)
            entry->d_tag = entry->d_tag == DT_INIT_ARRAY ? DT_DELAYED_INIT_ARRAY : entry->d_tag;
    }
}

static struct workload *link_library(struct build *build) {
    bool simulated = build->request.target == TARGET_SIMULATOR;
    const char *path = file_in(build, "workload.so");
    struct text flags = {0}, library = {0};
    text_add(&flags, "-shared -Wl,-Bsymbolic");
    if (simulated)
        text_add(&flags, " %s,-Ttext-segment=0x%" PRIx64, SIMULATOR_LINK_FLAGS, LIBRARY_ADDRESS);
    command_add_all(&build->objects, build->link_inputs);
    add_flags(&build->objects, simulated ? "-lm" : "-lm -Wl,--as-needed -latomic");
    bool ok =
        run_compiler(build, build->linker, text_view(&flags), build->objects, path) &&
        input_read_bytes(path, LARGEST_BUILD_FILE, &library, build->error) &&
        ((library.length > sizeof(Elf64_Ehdr) && memcmp(library.bytes, ELFMAG, SELFMAG) == 0 &&
          library.bytes[EI_CLASS] == ELFCLASS64) ||
         BAD_INPUT(build->error, "the compiler made no 64-bit library; check --cflags"));
    if (ok && simulated)
        delay_constructors(&library);
    struct workload *workload =
        ok ? workload_from_bytes(build->request.path, library.bytes, library.length, build->error)
           : NULL;
    if (workload)
        workload->hash = build->findings.hash;
    text_free(&flags);
    text_free(&library);
    return workload;
}

static bool refuse_unseen(const struct build *build, const struct workload *workload) {
    struct source_map *map = source_map_open(workload);
    /* The map takes return addresses, which are one past the instruction that they stand for. */
    uintptr_t address = source_map_symbol(map, UNSEEN_SYMBOL) + 1;
    struct source_place place = source_map_place(map, &address, 1);
    error_set(
        build->error, ERROR_INPUT,
        "%s:%d: the simulator cannot see the instruction \"%s\", so any prediction would be "
        "wrong. %s. `hwbench` can run the code as it is",
        place.file, place.line, build->findings.unseen.text,
        build->findings.unseen_kind == UNSEEN_HOST
            ? "It asks the host; clock_gettime, rand, pthread_self and sched_getcpu are simulated"
            : "In place of inline assembly or an intrinsic, use <stdatomic.h>, std::atomic or the "
              "__atomic builtins; many libraries have a switch for that, such as --cflags "
              "-DCK_USE_CC_BUILTINS=1 in Concurrency Kit");
    source_map_close(map);
    return false;
}

static bool check_request(struct workload_request request, struct error *error) {
#if !defined(__x86_64__)
    if (request.target == TARGET_SIMULATOR)
        return BAD_INPUT(error,
                         "simulating code needs an x86-64 host, whatever machine is simulated");
#endif
    return language_of(request.path) != LANGUAGE_NONE ||
           BAD_INPUT(error, "expected a C file (.c) or a C++ file (.cpp, .cc, .cxx); `lfsim init "
                            "--code FILE` writes one");
}

static void add_messages(struct build *build, struct text *messages) {
    struct text log = {0};
    if (input_read_bytes(file_in(build, "messages"), LARGEST_BUILD_FILE, &log, &(struct error){0}))
        text_add(messages, "%.*s%s", LONGEST_MESSAGES, text_view(&log),
                 log.length > LONGEST_MESSAGES ? "\n...\n" : "");
    text_free(&log);
}

struct workload *workload_compile(struct workload_request request, struct monitor monitor,
                                  struct text *messages, struct error *error) {
    struct build build = {.request = request, .monitor = monitor, .error = error};
    bool ok = check_request(request, error) && sort_flags(&build) && make_folder(&build);
    for (int i = 0; ok && i < build.sources.count; i++)
        ok = compile_source(&build, build.sources.words[i]);
    struct workload *workload = ok ? link_library(&build) : NULL;
    if (!workload)
        error_locate(error, "%s", request.path);
    if (workload && *build.findings.unseen.text && !refuse_unseen(&build, workload)) {
        workload_free(workload);
        workload = NULL;
    }
    if (workload) {
        workload->unsimulated = build.unsimulated;
        workload_warn(workload, monitor);
    } else {
        text_free(&build.unsimulated);
    }
    if (build.folder) {
        add_messages(&build, messages);
        nftw(build.folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    }
    free(build.folder);
    command_free(&build.flags);
    command_free(&build.sources);
    command_free(&build.link_inputs);
    command_free(&build.objects);
    pool_free(&build.pool);
    return workload;
}
