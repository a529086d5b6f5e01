#include "source_map.h"

#include "base/memory.h"

#include <dwarf.h>
#include <elfutils/libdw.h>
#include <gelf.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct source_map {
    const struct workload *workload;
    Elf *elf;
    Dwarf *dwarf; /* may be NULL */
    struct pool pool;
};

struct source_map *source_map_open(const struct workload *workload) {
    struct source_map *map = NEW(struct source_map, 1);
    elf_version(EV_CURRENT);
    map->workload = workload;
    map->elf = elf_begin(workload->library, ELF_C_READ_MMAP, NULL);
    map->dwarf = dwarf_begin_elf(map->elf, DWARF_C_READ, NULL);
    return map;
}

void source_map_close(struct source_map *map) {
    dwarf_end(map->dwarf);
    elf_end(map->elf);
    pool_free(&map->pool);
    free(map);
}

/* What these do is blamed on the line of the shipped structure that called them. */
static bool is_structure_harness(const char *path) {
    return strstr(path, "sim/structures/harness/") ||
           strstr(path, "sim/structures/simulated/hooks.h") ||
           strstr(path, "sim/structures/simulated/arena.c") ||
           strstr(path, "sim/structures/simulated/../");
}

static bool is_system_file(const char *path) {
    return strncmp(path, "/usr/include/", strlen("/usr/include/")) == 0 ||
           strncmp(path, "/usr/local/include/", strlen("/usr/local/include/")) == 0 ||
           strstr(path, "/lib/gcc/") || strstr(path, "/lib/clang/") ||
           strstr(path, "/include/c++/") || strstr(path, "/lfsim/backoff.h") ||
           is_structure_harness(path);
}

/* A file under the folder that it was compiled in gets its short name, as the user typed it. */
static const char *short_path(Dwarf_Die *unit, const char *path) {
    Dwarf_Attribute attribute;
    const char *folder = dwarf_formstring(dwarf_attr(unit, DW_AT_comp_dir, &attribute));
    if (folder && strncmp(path, folder, strlen(folder)) == 0 && path[strlen(folder)] == '/' &&
        !is_system_file(path))
        path += strlen(folder) + 1;
    return strncmp(path, "./", 2) == 0 ? path + 2 : path;
}

/* clang writes no table of address ranges, so the units are asked in turn. */
static bool unit_at(const struct source_map *map, uintptr_t address, Dwarf_Die *unit) {
    for (Dwarf_CU *it = NULL;
         map->dwarf && dwarf_get_units(map->dwarf, it, &it, NULL, NULL, unit, NULL) == 0;)
        if (dwarf_haspc(unit, address) > 0)
            return true;
    return false;
}

static Dwarf_Word number_of(Dwarf_Die *die, unsigned name) {
    Dwarf_Attribute attribute;
    Dwarf_Word value = 0;
    return dwarf_formudata(dwarf_attr_integrate(die, name, &attribute), &value) == 0 ? value : 0;
}

enum { DEEPEST_INLINING = 64 };

struct function_chain {
    Dwarf_Die functions[DEEPEST_INLINING]; /* outermost first; all but the first are inlined */
    int count;
};

/* A lambda's code is described inside its class, which is inside a function with other addresses,
 * so the search goes through everything until it has found the outermost function. */
static bool find_functions(Dwarf_Die *parent, uintptr_t address, struct function_chain *chain) {
    Dwarf_Die die;
    for (int end = dwarf_child(parent, &die); !end; end = dwarf_siblingof(&die, &die)) {
        int tag = dwarf_tag(&die);
        if ((tag == DW_TAG_subprogram || tag == DW_TAG_inlined_subroutine) &&
            dwarf_haspc(&die, address) > 0) {
            if (chain->count < DEEPEST_INLINING)
                chain->functions[chain->count++] = die;
            find_functions(&die, address, chain);
            return true;
        }
        if ((chain->count == 0 || tag == DW_TAG_lexical_block) &&
            find_functions(&die, address, chain))
            return true;
    }
    return false;
}

/* Goes outward through the functions that are inlined at the address. Returns whether it came to a
 * file of the user's. */
static bool follow_inlining(struct source_map *map, uintptr_t address, struct source_place *place) {
    Dwarf_Die unit;
    Dwarf_Files *files = NULL;
    Dwarf_Line *row = unit_at(map, address, &unit) ? dwarf_getsrc_die(&unit, address) : NULL;
    if (!row || dwarf_getsrcfiles(&unit, &files, NULL) != 0)
        return false;
    const char *file = dwarf_linesrc(row, NULL, NULL);
    int line = 0;
    dwarf_lineno(row, &line);
    struct function_chain chain = {.count = 0};
    find_functions(&unit, address, &chain);
    for (int i = chain.count - 1; i >= 0 && file; i--) {
        Dwarf_Die *function = &chain.functions[i];
        if (!is_system_file(file)) {
            const char *name = dwarf_diename(function);
            *place = (struct source_place){short_path(&unit, file), name ? name : "", line,
                                           place->within};
            return true;
        }
        /* The library's own line says more than the standard atomics that it calls. */
        if (!*place->within && !strstr(file, "/c++/") && !strstr(base_name(file), "atomic"))
            place->within =
                pool_duplicate(&map->pool, word_of("%s:%d", base_name(file), line).text);
        file = dwarf_filesrc(files, number_of(function, DW_AT_call_file), NULL, NULL);
        line = (int)number_of(function, DW_AT_call_line);
    }
    return false;
}

struct source_place source_map_place(struct source_map *map, const uintptr_t *calls, int count) {
    struct source_place place = {.file = map->workload->path, .function = "", .within = ""};
    for (int i = 0; i < count && !follow_inlining(map, calls[i] - 1, &place); i++)
        continue;
    return place;
}

static bool type_of(Dwarf_Die *die, Dwarf_Die *type) {
    Dwarf_Attribute attribute;
    return dwarf_formref_die(dwarf_attr_integrate(die, DW_AT_type, &attribute), type) &&
           dwarf_peel_type(type, type) == 0;
}

static Dwarf_Word size_of(Dwarf_Die *type) {
    Dwarf_Word size = 0;
    return dwarf_aggregate_size(type, &size) == 0 ? size : 0;
}

/* Stops at an atomic, and at the standard library's members, whose names start with "_". */
static void add_member_path(struct text *path, Dwarf_Die type, Dwarf_Word offset) {
    Dwarf_Die inner, member;
    const char *type_name = dwarf_diename(&type);
    Dwarf_Word element =
        dwarf_tag(&type) == DW_TAG_array_type && type_of(&type, &inner) ? size_of(&inner) : 0;
    if (element > 0) {
        text_add(path, "[%" PRIu64 "]", offset / element);
        add_member_path(path, inner, offset % element);
        return;
    }
    if (type_name && strncmp(type_name, "atomic<", strlen("atomic<")) == 0)
        return;
    for (int end = dwarf_child(&type, &member); !end; end = dwarf_siblingof(&member, &member)) {
        Dwarf_Word start = number_of(&member, DW_AT_data_member_location);
        const char *name = dwarf_diename(&member);
        if (!dwarf_hasattr(&member, DW_AT_data_member_location) || !type_of(&member, &inner) ||
            offset < start || offset - start >= size_of(&inner))
            continue;
        if (name && name[0] == '_' && (name[1] == 'M' || name[1] == '_'))
            return;
        text_add(path, "%s%s", name ? "." : "", name ? name : "");
        add_member_path(path, inner, offset - start);
        return;
    }
}

struct variable_query {
    uintptr_t address;
    bool is_thread_local;
    struct text name;
};

static bool address_of(Dwarf_Die *variable, bool is_thread_local, Dwarf_Addr *address) {
    Dwarf_Attribute location, indexed;
    Dwarf_Op *operations;
    size_t count;
    if (dwarf_getlocation(dwarf_attr(variable, DW_AT_location, &location), &operations, &count) !=
            0 ||
        count != 1U + is_thread_local)
        return false;
    *address = operations[0].number;
    if (is_thread_local)
        return operations[1].atom == DW_OP_form_tls_address ||
               operations[1].atom == DW_OP_GNU_push_tls_address;
    if (operations[0].atom == DW_OP_addrx)
        return dwarf_getlocation_attr(&location, operations, &indexed) == 0 &&
               dwarf_formaddr(&indexed, address) == 0;
    return operations[0].atom == DW_OP_addr;
}

static bool find_variable(Dwarf_Die *parent, struct variable_query *query) {
    Dwarf_Die die, type;
    Dwarf_Addr start;
    for (int end = dwarf_child(parent, &die); !end; end = dwarf_siblingof(&die, &die)) {
        if (dwarf_tag(&die) == DW_TAG_variable &&
            address_of(&die, query->is_thread_local, &start) && dwarf_diename(&die) &&
            type_of(&die, &type) && query->address - start < size_of(&type)) {
            text_add(&query->name, "%s", dwarf_diename(&die));
            add_member_path(&query->name, type, query->address - start);
            return true;
        }
        if (find_variable(&die, query))
            return true;
    }
    return false;
}

static const char *variable_name(struct source_map *map, struct variable_query query) {
    Dwarf_Die unit;
    for (Dwarf_CU *it = NULL;
         map->dwarf && dwarf_get_units(map->dwarf, it, &it, NULL, NULL, &unit, NULL) == 0;)
        if (find_variable(&unit, &query))
            break;
    const char *name = pool_duplicate(&map->pool, text_view(&query.name));
    text_free(&query.name);
    return name;
}

const char *source_map_variable(struct source_map *map, uintptr_t address) {
    return variable_name(map, (struct variable_query){.address = address});
}

const char *source_map_thread_local(struct source_map *map, uintptr_t offset) {
    return variable_name(map, (struct variable_query){.address = offset, .is_thread_local = true});
}

uintptr_t source_map_symbol(struct source_map *map, const char *name) {
    for (Elf_Scn *section = NULL; map->elf && (section = elf_nextscn(map->elf, section));) {
        GElf_Shdr header;
        GElf_Sym symbol;
        if (!gelf_getshdr(section, &header) || header.sh_type != SHT_DYNSYM)
            continue;
        for (int i = 0; gelf_getsym(elf_getdata(section, NULL), i, &symbol); i++) {
            const char *found = elf_strptr(map->elf, header.sh_link, symbol.st_name);
            if (found && strcmp(found, name) == 0)
                return symbol.st_value;
        }
    }
    return 0;
}
