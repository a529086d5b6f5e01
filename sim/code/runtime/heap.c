#include "heap.h"
#include "accesses.h"
#include "faults.h"
#include "redirection.h"
#include "scheduler.h"
#include "site_table.h"
#include "spinning.h"

#include <malloc.h>
#include <string.h>
#include <sys/mman.h>

/* Sizes go up by 16 bytes to SMALL_BYTES, and by an eighth of a power of two from there. */
enum {
    ALIGNMENT = 16,
    SMALL_BYTES = 1024,
    SIZE_CLASSES = SMALL_BYTES / ALIGNMENT + 8 * 23,
    CHUNK_BYTES = 64 << 10,
    PAGE_BYTES = 4096,
    CACHED_BLOCKS = 7,
    /* glibc's fast paths run about so many. */
    INSTRUCTIONS_PER_CALL = 40
};

struct header {
    uint32_t size; /* with the header */
    uint16_t owner;
    uint16_t mark;
};
enum { MARK_USED = 0xa110, MARK_FREE = 0xf4ee };

struct thread_heap {
    uintptr_t next, end; /* of its chunk */
    uintptr_t cached[SIZE_CLASSES];
    int cached_count[SIZE_CLASSES];
    uintptr_t returned[SIZE_CLASSES];
};

struct heap {
    uintptr_t next;
    uint16_t *sites; /* for each line */
    struct thread_heap threads[];
};

/* The heap starts with a word for each thread's lists of returned blocks, which is there only to be
 * accessed in the simulated memory. */
static uintptr_t list_word_of(int thread) {
    return HEAP_ADDRESS + (uintptr_t)thread * 4 * LINE_BYTES;
}

#define SITES_BYTES (HEAP_BYTES / LINE_BYTES * sizeof(uint16_t))

void heap_start(void) {
    runtime.heap = allocate(1, sizeof *runtime.heap +
                                   (size_t)runtime.thread_count * sizeof(struct thread_heap));
    runtime.heap->next = list_word_of(runtime.thread_count);
    map_at(HEAP_ADDRESS, HEAP_BYTES);
    runtime.heap->sites = map_at(HEAP_ADDRESS + HEAP_BYTES + CHUNK_BYTES, SITES_BYTES);
}

void heap_stop(void) {
    munmap(pointer_at(HEAP_ADDRESS), HEAP_BYTES);
    munmap(runtime.heap->sites, SITES_BYTES);
    free(runtime.heap);
}

uintptr_t heap_site_of(uintptr_t address) {
    return runtime.heap->sites[(address - HEAP_ADDRESS) / LINE_BYTES];
}

static uintptr_t rounded_up(uintptr_t value, uintptr_t step) {
    return (value + step - 1) / step * step;
}

static size_t size_step(size_t size) {
    return size <= SMALL_BYTES ? ALIGNMENT : (size_t)1 << (60 - __builtin_clzll(size - 1));
}

static int size_class_of(size_t size) {
    if (size <= SMALL_BYTES)
        return (int)(size / ALIGNMENT);
    return SMALL_BYTES / ALIGNMENT + 8 * (53 - __builtin_clzll(size - 1)) +
           (int)(size / size_step(size)) - 8;
}

static struct header *header_of(uintptr_t block) {
    return (struct header *)pointer_at(block) - 1;
}

static void run_out(void) {
    fail_workload(ERROR_RUNTIME,
                  "the workload has asked for more than the limit of %d GiB of memory; "
                  "look for a leak, or use a smaller structure",
                  (int)(HEAP_BYTES >> 30));
}

static uintptr_t take_pages(size_t bytes) {
    uintptr_t start = rounded_up(runtime.heap->next, PAGE_BYTES);
    if (bytes > HEAP_ADDRESS + HEAP_BYTES - start)
        run_out();
    runtime.heap->next = start + bytes;
    return start;
}

static uintptr_t carve(struct thread_heap *own, size_t size, size_t alignment) {
    uintptr_t block = rounded_up(own->next + sizeof(struct header), alignment);
    if (size + alignment > CHUNK_BYTES / 2)
        return rounded_up(take_pages(size + alignment) + sizeof(struct header), alignment);
    if (block + size > own->end) {
        own->next = take_pages(CHUNK_BYTES);
        own->end = own->next + CHUNK_BYTES;
        block = rounded_up(own->next + sizeof(struct header), alignment);
    }
    own->next = block + size - sizeof(struct header);
    return block;
}

static struct access word_access(uintptr_t address, const uintptr_t *frame) {
    return (struct access){address, sizeof(uintptr_t), SITE_ALLOCATE, .frame = frame};
}

/* The link to the next free block is in the block's first word. */
static uintptr_t pop_block(uintptr_t *list, const uintptr_t *frame) {
    uintptr_t block = *list;
    if (block - HEAP_ADDRESS >= HEAP_BYTES || header_of(block)->mark != MARK_FREE)
        fail_workload(
            ERROR_RUNTIME,
            "the heap is corrupt: a block was written after it was freed, or past its end");
    *list = *(uintptr_t *)pointer_at(block);
    access_load(word_access(block, frame));
    return block;
}

struct allocation {
    uintptr_t block;
    bool is_fresh; /* and so all zeros */
};

static struct allocation allocate_block(size_t bytes, size_t alignment, const uintptr_t *frame) {
    runtime.library.counters->instructions += INSTRUCTIONS_PER_CALL;
    struct code_thread *thread = enter_hook(frame);
    struct thread_heap *own = &runtime.heap->threads[thread->id];
    if (bytes >= HEAP_BYTES || alignment >= HEAP_BYTES)
        run_out();
    size_t size = (size_t)larger(2 * ALIGNMENT, (int64_t)(bytes + sizeof(struct header)));
    size = rounded_up(size, size_step(size));
    alignment = (size_t)larger(ALIGNMENT, (int64_t)alignment);
    int size_class = size_class_of(size);
    struct allocation result = {0};
    spin_reset(thread);
    if (own->cached[size_class] && own->cached[size_class] % alignment == 0) {
        own->cached_count[size_class]--;
        result.block = pop_block(&own->cached[size_class], frame);
    } else if (own->returned[size_class]) {
        access_update(word_access(list_word_of(thread->id), frame));
        if (own->returned[size_class] % alignment == 0)
            result.block = pop_block(&own->returned[size_class], frame);
    }
    if (!result.block) {
        result = (struct allocation){carve(own, size, alignment), true};
        header_of(result.block)->owner = (uint16_t)thread->id;
    }
    *header_of(result.block) =
        (struct header){(uint32_t)size, header_of(result.block)->owner, MARK_USED};
    uint16_t site = (uint16_t)(site_of(thread, SITE_ALLOCATE) - runtime.plan.channel->sites);
    for (uintptr_t line = (result.block - HEAP_ADDRESS) / LINE_BYTES;
         line <= (result.block + bytes - (bytes > 0) - HEAP_ADDRESS) / LINE_BYTES; line++)
        runtime.heap->sites[line] = site;
    return result;
}

static bool is_ours(const void *pointer) {
    return (uintptr_t)pointer - HEAP_ADDRESS < HEAP_BYTES;
}

/* A block that the C library allocated for the workload is left where it is. */
static void free_block(void *pointer, const uintptr_t *frame) {
    uintptr_t block = (uintptr_t)pointer;
    if (!is_ours(pointer))
        return;
    runtime.library.counters->instructions += INSTRUCTIONS_PER_CALL;
    struct code_thread *thread = enter_hook(frame);
    struct thread_heap *own = &runtime.heap->threads[thread->id];
    if (block % ALIGNMENT != 0 || header_of(block)->mark != MARK_USED)
        fail_workload(ERROR_RUNTIME, "it freed a block twice, or one that was never allocated or "
                                     "whose header was overwritten");
    header_of(block)->mark = MARK_FREE;
    struct header header = *header_of(block);
    int size_class = size_class_of(header.size);
    bool keeps = header.owner == thread->id || own->cached_count[size_class] < CACHED_BLOCKS;
    uintptr_t *list = keeps ? &own->cached[size_class]
                            : &runtime.heap->threads[header.owner].returned[size_class];
    own->cached_count[size_class] += keeps;
    access_store(word_access(block, frame));
    if (!keeps)
        access_update(word_access(list_word_of(header.owner), frame));
    *(uintptr_t *)pointer = *list;
    *list = block;
}

static size_t usable_size(void *pointer) {
    return is_ours(pointer) ? header_of((uintptr_t)pointer)->size - sizeof(struct header)
                            : malloc_usable_size(pointer);
}

static void *heap_malloc(size_t bytes) {
    return pointer_at(allocate_block(bytes, 0, HOOK_FRAME).block);
}

static void heap_free(void *pointer) {
    free_block(pointer, HOOK_FRAME);
}

static size_t array_bytes(size_t count, size_t size) {
    return size && count > HEAP_BYTES / size ? HEAP_BYTES : count * size;
}

static void *heap_calloc(size_t count, size_t size) {
    size_t bytes = array_bytes(count, size);
    struct allocation result = allocate_block(bytes, 0, HOOK_FRAME);
    if (result.is_fresh)
        return pointer_at(result.block);
    access_range((struct access){result.block, bytes, SITE_ALLOCATE, .frame = HOOK_FRAME}, true);
    return memset(pointer_at(result.block), 0, bytes);
}

static void *resize_block(void *old, size_t bytes, const uintptr_t *frame) {
    size_t kept = old ? usable_size(old) : 0;
    if (old && kept >= bytes)
        return old;
    uintptr_t block = allocate_block(bytes, 0, frame).block;
    access_range((struct access){(uintptr_t)old, kept, SITE_ALLOCATE, .frame = frame}, false);
    access_range((struct access){block, kept, SITE_ALLOCATE, .frame = frame}, true);
    if (old)
        memcpy(pointer_at(block), old, kept);
    free_block(old, frame);
    return pointer_at(block);
}

static void *heap_realloc(void *old, size_t bytes) {
    return resize_block(old, bytes, HOOK_FRAME);
}

static void *heap_reallocarray(void *old, size_t count, size_t size) {
    return resize_block(old, array_bytes(count, size), HOOK_FRAME);
}

static void *heap_aligned_alloc(size_t alignment, size_t bytes) {
    return pointer_at(allocate_block(bytes, alignment, HOOK_FRAME).block);
}

static void *aligned_new(size_t bytes, size_t alignment) {
    return pointer_at(allocate_block(bytes, alignment, HOOK_FRAME).block);
}

static int heap_posix_memalign(void **result, size_t alignment, size_t bytes) {
    *result = pointer_at(allocate_block(bytes, alignment, HOOK_FRAME).block);
    return 0;
}

static char *heap_strdup(const char *text) {
    size_t bytes = strlen(text) + 1;
    return memcpy(pointer_at(allocate_block(bytes, 0, HOOK_FRAME).block), text, bytes);
}

/* Anonymous pages come from the heap too, and are never given back. */
static void *map_pages(void *hint, size_t bytes, int protection, int flags, int file,
                       off_t offset) {
    if (!(flags & MAP_ANONYMOUS))
        return mmap(hint, bytes, protection, flags, file, offset);
    if (flags & MAP_FIXED)
        return is_ours(hint) ? memset(hint, 0, bytes) : MAP_FAILED;
    struct allocation pages = allocate_block(rounded_up(bytes, PAGE_BYTES), PAGE_BYTES, HOOK_FRAME);
    return pages.is_fresh ? pointer_at(pages.block) : memset(pointer_at(pages.block), 0, bytes);
}

static int unmap_pages(void *pages, size_t bytes) {
    return is_ours(pages) ? 0 : munmap(pages, bytes);
}

const struct redirection HEAP_REDIRECTIONS[] = {
    REDIRECT("malloc", heap_malloc),
    REDIRECT("free", heap_free),
    REDIRECT("calloc", heap_calloc),
    REDIRECT("realloc", heap_realloc),
    REDIRECT("reallocarray", heap_reallocarray),
    REDIRECT("aligned_alloc", heap_aligned_alloc),
    REDIRECT("memalign", heap_aligned_alloc),
    REDIRECT("posix_memalign", heap_posix_memalign),
    REDIRECT("malloc_usable_size", usable_size),
    REDIRECT("strdup", heap_strdup),
    REDIRECT("__wrap__Znwm", heap_malloc),
    REDIRECT("__wrap__Znam", heap_malloc),
    REDIRECT("__wrap__ZnwmSt11align_val_t", aligned_new),
    REDIRECT("__wrap__ZnamSt11align_val_t", aligned_new),
    REDIRECT("mmap", map_pages),
    REDIRECT("mmap64", map_pages),
    REDIRECT("munmap", unmap_pages),
    {0},
};
