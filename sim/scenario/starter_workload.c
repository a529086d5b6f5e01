#include "starter_workload.h"

#include <string.h>

static const char SOURCE[] =
    "/* A workload for lfsim and hwbench: a shared counter, updated with a CAS. Put the calls to "
    "your\n"
    " * own structure in its place, and give this file to a command with --code.\n"
    " * <lfsim/workload.h> lists what else a workload may define and call. */\n"
    "#include <lfsim/workload.h>\n"
    "\n"
    "#include <%s>\n"
    "\n"
    "static %s counter;\n"
    "\n"
    "/* Each thread calls this again and again, with the scenario's parallel work between calls. "
    "*/\n"
    "void lfsim_operation(int thread) {\n"
    "    (void)thread;\n"
    "    for (int failures = 1;; failures++) {\n"
    "        int64_t seen = %s;\n"
    "        lfsim_critical_work(); /* the scenario's cw */\n"
    "        if (%s)\n"
    "            return;\n"
    "        lfsim_backoff(failures); /* the scenario's back-off, which `lfsim tune` chooses */\n"
    "    }\n"
    "}\n"
    "\n"
    "/* Runs at the end. If it returns false, the run fails. */\n"
    "bool lfsim_check(int64_t operations) {\n"
    "    return %s == operations;\n"
    "}\n";

bool starter_workload_add(struct text *source, const char *path, struct error *error) {
    static const char *const CPP_EXTENSIONS[] = {".cpp", ".cc", ".cxx", ".c++", ".C", NULL};
    const char *extension = strrchr(base_name(path), '.');
    if (extension && strcmp(extension, ".c") == 0)
        text_add(source, SOURCE, "stdatomic.h", "_Atomic int64_t", "atomic_load(&counter)",
                 "atomic_compare_exchange_strong(&counter, &seen, seen + 1)",
                 "atomic_load(&counter)");
    else if (extension && name_index(CPP_EXTENSIONS, extension) >= 0)
        text_add(source, SOURCE, "atomic", "std::atomic<int64_t>", "counter.load()",
                 "counter.compare_exchange_strong(seen, seen + 1)", "counter.load()");
    else
        return BAD_INPUT(error, "--code: %s: the name must end in .c for C, or in .cpp for C++",
                         path);
    return true;
}
