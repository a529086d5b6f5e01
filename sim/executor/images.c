/* Follows what the program maps: the ELF files that name its places, and memory that goes away. */
#include "process.h"
#include "watches.h"

#include "executor/core/spinning.h"
#include "executor/core/store_buffer.h"
#include "executor/kernel/kernel.h"
#include "executor/kernel/scheduler.h"
#include "executor/x86_64/code_cache.h"

#include <gelf.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PAGE_BYTES = 4096 };

static bool has_store_in(const struct process *process, uintptr_t start, uintptr_t end) {
    for (const struct cpu *cpu = process->cpus; cpu < process->cpus + process->cpu_count; cpu++)
        for (unsigned i = cpu->buffer.head; i != cpu->buffer.tail; i++)
            if (store_buffer_at(&cpu->buffer, i)->address - start < end - start)
                return true;
    return false;
}

void process_forget_memory(struct process *process, uintptr_t start, uintptr_t end) {
    if (has_store_in(process, start, end))
        cores_drain_all(process);
    lines_forget(process, start, end);
    spin_wake_all(process, scheduler_now(process));
    if (code_cache_drop(process, start, end))
        watches_forget(process, start, end);
}

void process_start_clock(struct process *process) {
    if (process->core->is_unsimulated)
        lines_set_unsimulated(process, false);
}

void process_begin_program(struct process *process, uintptr_t entry) {
    lines_set_unsimulated(process, true);
    watches_see_entry(process, entry);
}

/* False unless `offset` is that of one of the file's executable segments. */
static bool measure_image(Elf *elf, uintptr_t start, uint64_t offset, struct image *image) {
    bool is_found = false;
    GElf_Phdr segment;
    uintptr_t low = UINTPTR_MAX, high = 0;
    for (int i = 0; gelf_getphdr(elf, i, &segment); i++) {
        if (segment.p_type == PT_TLS && segment.p_align > 0)
            image->thread_data_bytes =
                (segment.p_memsz + segment.p_align - 1) / segment.p_align * segment.p_align;
        if (segment.p_type != PT_LOAD)
            continue;
        low = segment.p_vaddr < low ? segment.p_vaddr : low;
        high = segment.p_vaddr + segment.p_memsz > high ? segment.p_vaddr + segment.p_memsz : high;
        if (!is_found && segment.p_flags & PF_X &&
            segment.p_offset / PAGE_BYTES == offset / PAGE_BYTES) {
            image->bias =
                start / PAGE_BYTES * PAGE_BYTES - segment.p_vaddr / PAGE_BYTES * PAGE_BYTES;
            is_found = true;
        }
    }
    image->start = image->bias + low;
    image->end = image->bias + high;
    return is_found;
}

static void name_image(const struct process *process, int descriptor, struct image *image) {
    struct stat file, handed;
    for (int known = HARNESS_DESCRIPTOR; process->workload && known <= LIBRARY_DESCRIPTOR;
         known++) {
        if (fstat(descriptor, &file) == 0 && fstat(known, &handed) == 0 &&
            file.st_ino == handed.st_ino && file.st_dev == handed.st_dev) {
            snprintf(image->path, sizeof image->path, "/proc/self/fd/%d", known);
            return;
        }
    }
    ssize_t length =
        readlink(word_of("/proc/self/fd/%d", descriptor).text, image->path, sizeof image->path - 1);
    image->path[larger(length, 0)] = '\0';
}

static void see_functions(struct process *process, Elf *elf, uintptr_t bias) {
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        GElf_Shdr header;
        GElf_Sym symbol;
        if (!gelf_getshdr(section, &header) ||
            (header.sh_type != SHT_SYMTAB && header.sh_type != SHT_DYNSYM))
            continue;
        Elf_Data *symbols = elf_getdata(section, NULL);
        for (int i = 0; symbols && gelf_getsym(symbols, i, &symbol); i++) {
            const char *name =
                GELF_ST_TYPE(symbol.st_info) == STT_FUNC && symbol.st_shndx != SHN_UNDEF
                    ? elf_strptr(elf, header.sh_link, symbol.st_name)
                    : NULL;
            if (name)
                watches_see_function(process, name, bias + symbol.st_value);
        }
    }
}

void process_add_image(struct process *process, int descriptor, uintptr_t start, uint64_t offset) {
    struct channel *channel = process->plan.channel;
    elf_version(EV_CURRENT);
    Elf *elf = elf_begin(descriptor, ELF_C_READ_MMAP, NULL);
    struct image image = {0};
    if (elf && measure_image(elf, start, offset, &image)) {
        name_image(process, descriptor, &image);
        see_functions(process, elf, image.bias);
        struct image *last = &channel->images[larger(channel->image_count - 1, 0)];
        if (last->bias == image.bias && strcmp(last->path, image.path) == 0)
            last->is_unloaded = false;
        else if (channel->image_count < MOST_IMAGES)
            channel->images[channel->image_count++] = image;
    }
    elf_end(elf);
}

void process_remove_images(struct process *process, uintptr_t start, uintptr_t end) {
    struct channel *channel = process->plan.channel;
    for (struct image *it = channel->images; it < channel->images + channel->image_count; it++)
        it->is_unloaded |= start <= it->start && it->end <= end;
}
