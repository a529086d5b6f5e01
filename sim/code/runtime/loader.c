#include "loader.h"
#include "../workload.h"
#include "faults.h"
#include "redirection.h"

#include <dlfcn.h>
#include <link.h>
#include <string.h>

#define REFUSE(...)                                                                                \
    (fault_record(ERROR_INPUT, UNSET, (struct call_chain){.count = 0}, __VA_ARGS__), false)

struct dynamic_tables {
    void *handle;
    const Elf64_Sym *symbols;
    const char *names;
};

static uintptr_t dynamic_value(const Elf64_Dyn *entry, int64_t tag) {
    while (entry->d_tag != tag && entry->d_tag != DT_NULL)
        entry++;
    return entry->d_tag == tag ? entry->d_un.d_val : 0;
}

static uintptr_t redirection_of(const char *name) {
    /* The standard library leaves its atomics out while the process has one thread. */
    static const char IS_SINGLE_THREADED = 0;
    const struct redirection *const tables[] = {
        WORKLOAD_REDIRECTIONS,    SANITIZER_REDIRECTIONS, HEAP_REDIRECTIONS,
        LOCK_REDIRECTIONS,        RWLOCK_REDIRECTIONS,    ONCE_REDIRECTIONS,
        THREAD_DATA_REDIRECTIONS, SYSTEM_REDIRECTIONS,    STRUCTURE_REDIRECTIONS};
    for (int i = 0; i < COUNT_OF(tables); i++)
        for (const struct redirection *it = tables[i]; it->name; it++)
            if (strcmp(it->name, name) == 0)
                return (uintptr_t)it->function;
    return strcmp(name, "__libc_single_threaded") == 0 ? (uintptr_t)&IS_SINGLE_THREADED : 0;
}

static bool redirect(struct dynamic_tables tables, uintptr_t relocations, size_t bytes) {
    for (size_t i = 0; i < bytes / sizeof(Elf64_Rela); i++) {
        const Elf64_Rela *relocation = (const Elf64_Rela *)pointer_at(relocations) + i;
        const Elf64_Sym *symbol = &tables.symbols[ELF64_R_SYM(relocation->r_info)];
        const char *name = tables.names + symbol->st_name;
        uint64_t type = ELF64_R_TYPE(relocation->r_info);
        if (type == R_X86_64_TPOFF64 || type == R_X86_64_TLSDESC)
            return REFUSE(
                "a thread-local variable is not in the default TLS model, so the simulated threads "
                "would share it; remove the tls_model attribute or -mtls-dialect");
        if (symbol->st_shndx != SHN_UNDEF || !*name ||
            (type != R_X86_64_JUMP_SLOT && type != R_X86_64_GLOB_DAT && type != R_X86_64_64))
            continue;
        uintptr_t address = redirection_of(name);
        if (address)
            *(uintptr_t *)pointer_at(relocation->r_offset) = address;
        else if (strncmp(name, "__atomic_", strlen("__atomic_")) == 0 ||
                 strncmp(name, "__tsan_", strlen("__tsan_")) == 0)
            return REFUSE("it calls %s, which the simulator cannot see into; use atomics of 1 to "
                          "16 bytes that are aligned to their size",
                          name);
        else if (ELF64_ST_BIND(symbol->st_info) != STB_WEAK && !dlsym(tables.handle, name))
            return REFUSE(
                "%s is used and never defined; add its source file or its library to --cflags",
                excerpt(name).text);
    }
    return true;
}

/* Each thread gets its own block of the thread-local variables, which starts as the library says.
 */
static void read_segments(struct library *library) {
    const Elf64_Ehdr *header = pointer_at(LIBRARY_ADDRESS);
    const Elf64_Phdr *segments = pointer_at(LIBRARY_ADDRESS + header->e_phoff);
    library->start = LIBRARY_ADDRESS;
    for (const Elf64_Phdr *it = segments; it < segments + header->e_phnum; it++) {
        if (it->p_type == PT_LOAD)
            library->end = it->p_vaddr + it->p_memsz;
        if (it->p_type != PT_TLS)
            continue;
        size_t step = (size_t)larger(4 * LINE_BYTES, (int64_t)it->p_align);
        library->tls_stride = (it->p_memsz / step + 2) * step;
        char *blocks =
            map_at(THREAD_LOCAL_ADDRESS, (size_t)runtime.thread_count * library->tls_stride);
        for (size_t id = 0; id < (size_t)runtime.thread_count; id++)
            memcpy(blocks + id * library->tls_stride, pointer_at(it->p_vaddr), it->p_filesz);
    }
}

#define FIND(library, handle, name)                                                                \
    ((library)->entry.name = (__typeof__((library)->entry.name))dlsym((handle), "lfsim_" #name))

bool loader_load(void) {
    struct library *library = &runtime.library;
    struct link_map *map = NULL;
    void *handle =
        dlopen(workload_library_path(runtime.plan.workload).text, RTLD_LAZY | RTLD_LOCAL);
    if (!handle || dlinfo(handle, RTLD_DI_LINKMAP, (void *)&map) != 0)
        return REFUSE("cannot be loaded: %s", dlerror());
    if (map->l_addr != 0)
        return REFUSE("cannot be loaded at its fixed address; link it with GNU ld or gold");
    const Elf64_Dyn *dynamic = map->l_ld;
    struct dynamic_tables tables = {handle, pointer_at(dynamic_value(dynamic, DT_SYMTAB)),
                                    pointer_at(dynamic_value(dynamic, DT_STRTAB))};
    if (!tables.symbols || !tables.names)
        return REFUSE("cannot be loaded: its library has no table of symbols; check --cflags");
    read_segments(library);
    library->counters = dlsym(handle, COUNTERS_SYMBOL);
    library->constructors = pointer_at(dynamic_value(dynamic, DT_DELAYED_INIT_ARRAY));
    library->constructor_count =
        dynamic_value(dynamic, DT_INIT_ARRAYSZ) / sizeof *library->constructors;
    FIND(library, handle, setup);
    FIND(library, handle, thread_setup);
    FIND(library, handle, check);
    if (!FIND(library, handle, operation))
        return REFUSE("it does not define lfsim_operation; include <lfsim/workload.h>, and see "
                      "`lfsim init --code FILE`");
    return redirect(tables, dynamic_value(dynamic, DT_RELA), dynamic_value(dynamic, DT_RELASZ)) &&
           redirect(tables, dynamic_value(dynamic, DT_JMPREL), dynamic_value(dynamic, DT_PLTRELSZ));
}
