#include "code_cache.h"
#include "area.h"
#include "translation_store.h"

#include "executor/core/address_map.h"

#include <asm/prctl.h>
#include <errno.h>
#include <immintrin.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#define DATA_START (EXECUTOR_AREA_START + (576 << 10))
#define CODE_START (EXECUTOR_AREA_START + (300 << 20))
_Static_assert(AREA == EXECUTOR_AREA_START && sizeof(struct area) <= 576 << 10,
               "the area comes first");

struct address_range {
    uintptr_t start, end;
};

struct code_cache {
    ZydisDecoder decoder;
    struct code_space space;
    struct address_map by_address, watched;
    struct translated_block **blocks; /* in the order of their code */
    int block_count;
    struct address_range *sources; /* the mappings that blocks have come from */
    int source_count;
    /* Two exits that belong to no block. The first must be where translated code can name it. */
    struct code_exit *indirect, *faulted;
    struct instruction_fault fault;
};

static struct code_exit *new_exit(struct code_cache *cache, enum exit_kind kind) {
    struct code_exit *exit = (struct code_exit *)cache->space.data;
    cache->space.data += sizeof *exit;
    *exit = (struct code_exit){.kind = (uint8_t)kind, .last_call = UNSET};
    return exit;
}

void code_cache_start(struct process *process, const uint16_t *owners) {
    if (syscall(SYS_mmap, EXECUTOR_AREA_START, EXECUTOR_AREA_END - EXECUTOR_AREA_START,
                (long)(PROT_READ | PROT_WRITE),
                (long)(MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED_NOREPLACE), -1L,
                0L) != (long)EXECUTOR_AREA_START ||
        mprotect(pointer_at(CODE_START), EXECUTOR_AREA_END - CODE_START,
                 PROT_READ | PROT_WRITE | PROT_EXEC) != 0 ||
        syscall(SYS_arch_prctl, ARCH_SET_GS, owners) != 0)
        REFUSE(process, "this system gives lfsim no executable memory for its translations: %s",
               strerror(errno));
    /* A short run spends much of its time on page faults. */
    madvise(pointer_at(EXECUTOR_AREA_START), EXECUTOR_AREA_END - EXECUTOR_AREA_START,
            MADV_HUGEPAGE);
    struct code_cache *cache = process->code = NEW(struct code_cache, 1);
    ZydisDecoderInit(&cache->decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
    cache->space = (struct code_space){{.at = pointer_at(CODE_START)}, pointer_at(DATA_START)};
    cache->indirect = new_exit(cache, EXIT_INDIRECT);
    cache->faulted = new_exit(cache, EXIT_FAULT);
    emit_with(&cache->space.code, TEMPLATE_SET_ECX, (uint32_t)(uintptr_t)cache->indirect);
    emit(&cache->space.code, TEMPLATE_LEAVE);

    struct area *it = area();
    it->log_room = LOG_ENTRIES;
    it->lacks_vectors = it->lacks_wide_vectors = it->lacks_x87 = it->lacks_controls = true;
    it->host_mxcsr = _mm_getcsr();
    it->leave = switch_leave;
    it->load_vectors = switch_load_vectors;
    it->load_wide_vectors = switch_load_wide_vectors;
    it->load_x87 = switch_load_x87;
    it->load_controls = switch_load_controls;
    it->indirect_miss = CODE_START;
    it->process = process;
    for (int i = 0; i < TARGET_SLOTS; i++)
        it->targets[i] = CODE_START;
}

/* NULL unless a block that starts there has been translated, and still holds. */
static struct translated_block *translation_at(const struct code_cache *cache, uintptr_t address) {
    struct translated_block *block = address_map_get(&cache->by_address, address);
    return block && !block->is_dropped ? block : NULL;
}

const struct translated_block *code_cache_block_at(const struct process *process, uintptr_t code) {
    const struct code_cache *cache = process->code;
    if (code < CODE_START || code >= (uintptr_t)cache->space.code.at)
        return NULL;
    int low = 0, high = cache->block_count;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if ((uintptr_t)cache->blocks[middle]->match <= code)
            low = middle + 1;
        else
            high = middle;
    }
    return low > 0 ? cache->blocks[low - 1] : NULL;
}

struct code_exit *code_cache_fault(struct process *process, struct instruction_fault fault) {
    process->code->fault = fault;
    process->code->faulted->address = fault.instruction;
    return process->code->faulted;
}

static void note_source(struct code_cache *cache, struct address_range range) {
    for (int i = 0; i < cache->source_count; i++)
        if (cache->sources[i].start == range.start && cache->sources[i].end == range.end)
            return;
    cache->sources = GROW(struct address_range, cache->sources, cache->source_count);
    cache->sources[cache->source_count++] = range;
}

static bool can_change_unseen(const struct mapping *mapping) {
    return mapping->protection & PROT_WRITE || mapping->is_shared;
}

/* NULL if executing there faults, which is then recorded. */
static struct translated_block *translate_at(struct process *process, uintptr_t address) {
    enum { PAGE_FAULT = 14, INVALID_OPCODE = 6, FETCH_BY_USER = 0x14 };
    struct code_cache *cache = process->code;
    const struct mapping *mapping = address_space_find(process, address);
    if (!mapping || !(mapping->protection & PROT_EXEC)) {
        code_cache_fault(process,
                         (struct instruction_fault){SIGSEGV, mapping ? SEGV_ACCERR : SEGV_MAPERR,
                                                    address, address, PAGE_FAULT, FETCH_BY_USER});
        return NULL;
    }
    if (can_change_unseen(mapping))
        REFUSE(process,
               "it runs code that it can rewrite, as a JIT compiler or the trampoline of a "
               "nested function does; compile it ahead of time, or have it make the code "
               "read-only with mprotect before running it");
    if (cache->space.data + MOST_BLOCK_BYTES > (char *)pointer_at(CODE_START) ||
        (uintptr_t)cache->space.code.at + MOST_BLOCK_BYTES > EXECUTOR_AREA_END)
        REFUSE(process,
               "it has run more code than lfsim has room to translate; run a smaller part");
    struct address_range source = {mapping->start, mapping->end};
    const struct mapping *next = address_space_find(process, mapping->end);
    if (next && next->protection & PROT_EXEC && !can_change_unseen(next))
        source.end = next->end;
    struct translation_request request = {address, source.end - address,
                                          address_map_get(&cache->watched, address) != NULL};
    struct translation_store *store = process->plan.translations;
    struct translated_block *block = translation_store_copy(store, &cache->space, request);
    if (!block && (block = translate(process, &cache->space, &cache->decoder, request)))
        translation_store_add(store, &cache->space, block, request.is_watched);
    if (!block) {
        code_cache_fault(process, (struct instruction_fault){SIGILL, ILL_ILLOPN, address, address,
                                                             INVALID_OPCODE, 0});
        return NULL;
    }
    note_source(cache, source);
    area()->has_avx512 |= block->uses_avx512 && __builtin_cpu_supports("avx512bw");
    address_map_put(&cache->by_address, address, block);
    cache->blocks = GROW(struct translated_block *, cache->blocks, cache->block_count);
    return cache->blocks[cache->block_count++] = block;
}

void code_cache_aim(struct guest_thread *thread, uintptr_t address) {
    thread->destination = address;
    thread->registers.resume = CODE_START;
    thread->has_destination = true;
}

struct code_exit *code_cache_run(struct process *process, struct guest_thread *thread,
                                 struct instruction_fault *fault) {
    if (thread->has_destination)
        area()->target = thread->destination;
    thread->has_destination = false;
    for (;;) {
        struct code_exit *exit = switch_enter(&thread->registers);
        thread->registers.resume = exit->resume;
        if (__builtin_expect(exit->kind > EXIT_INDIRECT && exit->kind != EXIT_FAULT, true))
            return exit;
        uintptr_t address = exit->kind == EXIT_LINK ? exit->address : area()->target;
        struct translated_block *block = NULL;
        if (exit->kind != EXIT_FAULT && !(block = translation_at(process->code, address)))
            block = translate_at(process, address);
        if (!block) {
            *fault = process->code->fault;
            return process->code->faulted;
        }
        if (exit->kind == EXIT_LINK)
            patch_jump(pointer_at(exit->resume), block->entry);
        else
            area()->targets[address % TARGET_SLOTS] = (uintptr_t)block->match;
        thread->registers.resume = (uintptr_t)block->entry;
    }
}

/* Other blocks still jump to it, so its entry becomes a link to whatever is there next. Its code
 * stays, since a thread may be in the middle of it. */
static void drop_block(struct translated_block *block) {
    struct emitter entry = {.at = block->entry};
    emit(&entry, TEMPLATE_JUMP);
    patch_jump(entry.at, block->entry - TEMPLATE_SET_ECX[0] - TEMPLATE_LEAVE[0]);
    block->full_log.kind = EXIT_LINK;
    block->full_log.resume = (uint32_t)(uintptr_t)entry.at;
    block->is_dropped = true;
}

void code_cache_watch(struct process *process, uintptr_t address) {
    if (address_map_get(&process->code->watched, address))
        return;
    address_map_put(&process->code->watched, address, process);
    struct translated_block *block = translation_at(process->code, address);
    if (block)
        drop_block(block);
}

bool code_cache_drop(struct process *process, uintptr_t start, uintptr_t end) {
    const struct code_cache *cache = process->code;
    bool overlaps = false;
    for (int i = 0; i < cache->source_count; i++)
        overlaps |= cache->sources[i].start < end && start < cache->sources[i].end;
    for (int i = 0; overlaps && i < cache->block_count; i++) {
        struct translated_block *it = cache->blocks[i];
        if (!it->is_dropped && it->block.start < end && start < it->block.end)
            drop_block(it);
    }
    return overlaps;
}
