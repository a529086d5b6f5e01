#include "address_space.h"

#include "executor/core/line_table.h"

#include <errno.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#define LOWEST_ADDRESS UINT64_C(0x10000)
#define LOW_MAPPINGS_START UINT64_C(0x40000000) /* for MAP_32BIT */

/* The index of the first area that ends after the address. */
static int first_after(const struct kernel *kernel, uintptr_t address) {
    int low = 0, high = kernel->area_count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (kernel->areas[middle].mapping.end > address)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

const struct mapping *address_space_find(const struct process *process, uintptr_t address) {
    const struct kernel *kernel = process->kernel;
    int index = first_after(kernel, address);
    if (index == kernel->area_count || kernel->areas[index].mapping.start > address)
        return NULL;
    return &kernel->areas[index].mapping;
}

/* On x86-64, a page that allows anything can be read. */
static int host_protection(int protection) {
    return protection == PROT_NONE ? PROT_NONE : PROT_READ | (protection & PROT_WRITE);
}

bool address_space_allows(const struct process *process, uintptr_t start, size_t size,
                          int protection) {
    if (start + size < start)
        return false;
    for (uintptr_t address = start; address < start + size;) {
        const struct mapping *mapping = address_space_find(process, address);
        if (!mapping || protection & ~host_protection(mapping->protection))
            return false;
        address = mapping->end;
    }
    return true;
}

bool guest_read(const struct process *process, uintptr_t address, void *bytes, size_t size) {
    if (!address_space_allows(process, address, size, PROT_READ))
        return false;
    if (size)
        memcpy(bytes, pointer_at(address), size);
    return true;
}

bool guest_write(const struct process *process, uintptr_t address, const void *bytes, size_t size) {
    if (!address_space_allows(process, address, size, PROT_WRITE))
        return false;
    if (size)
        memcpy(pointer_at(address), bytes, size);
    return true;
}

long guest_read_string(const struct process *process, uintptr_t address, char *text, size_t size) {
    for (size_t done = 0; done < size;) {
        size_t part = PAGE_BYTES - (address + done) % PAGE_BYTES;
        part = part < size - done ? part : size - done;
        if (!guest_read(process, address + done, text + done, part))
            return -EFAULT;
        const char *end = memchr(text + done, 0, part);
        if (end)
            return end - text;
        done += part;
    }
    return -ENAMETOOLONG;
}

static void insert_area(struct kernel *kernel, int index, struct mapped_area area) {
    if (kernel->area_count == kernel->area_capacity) {
        kernel->area_capacity = 2 * kernel->area_capacity + 64;
        kernel->areas = RESIZE(struct mapped_area, kernel->areas, kernel->area_capacity);
    }
    memmove(&kernel->areas[index + 1], &kernel->areas[index],
            (size_t)(kernel->area_count++ - index) * sizeof area);
    kernel->areas[index] = area;
}

static void remove_areas(struct kernel *kernel, int first, int end) {
    if (first == end)
        return;
    memmove(&kernel->areas[first], &kernel->areas[end],
            (size_t)(kernel->area_count - end) * sizeof *kernel->areas);
    kernel->area_count -= end - first;
}

/* Makes the address a boundary. Returns the index of the first area from there on. */
static int split_at(struct kernel *kernel, uintptr_t address) {
    int index = first_after(kernel, address);
    if (index == kernel->area_count || kernel->areas[index].mapping.start >= address)
        return index;
    struct mapped_area upper = kernel->areas[index];
    upper.offset += address - upper.mapping.start;
    upper.mapping.start = kernel->areas[index].mapping.end = address;
    insert_area(kernel, index + 1, upper);
    return index + 1;
}

static bool continues(const struct mapped_area *lower, const struct mapped_area *upper) {
    const struct mapping *low = &lower->mapping, *high = &upper->mapping;
    if (low->end != high->start || low->protection != high->protection || low->is_stack ||
        high->is_stack || low->is_shared != high->is_shared || lower->path != upper->path)
        return false;
    return !lower->path || lower->offset + (low->end - low->start) == upper->offset;
}

/* Joins the areas from `first` to `last` with each other and their neighbours, where they agree. */
static void merge(struct kernel *kernel, int first, int last) {
    for (int i = last + 1; i >= first && i > 0; i--)
        if (i < kernel->area_count && continues(&kernel->areas[i - 1], &kernel->areas[i])) {
            kernel->areas[i - 1].mapping.end = kernel->areas[i].mapping.end;
            remove_areas(kernel, i, i + 1);
        }
}

/* Returns the index at which the range's areas were. */
static int clear_range(struct kernel *kernel, uintptr_t start, uintptr_t end) {
    int first = split_at(kernel, start);
    remove_areas(kernel, first, split_at(kernel, end));
    return first;
}

static void record(struct kernel *kernel, struct mapped_area area) {
    int index = clear_range(kernel, area.mapping.start, area.mapping.end);
    insert_area(kernel, index, area);
    merge(kernel, index, index);
}

static bool is_free(const struct kernel *kernel, uintptr_t start, uintptr_t end) {
    int index = first_after(kernel, start);
    return index == kernel->area_count || kernel->areas[index].mapping.start >= end;
}

static bool may_be_mapped(uintptr_t start, size_t length) {
    return start >= LOWEST_ADDRESS && length <= USER_ADDRESSES_END &&
           start <= USER_ADDRESSES_END - length &&
           (start >= EXECUTOR_AREA_END || start + length <= EXECUTOR_AREA_START);
}

/* The lowest free range, unless the hint is free. 0 if there is none. */
static uintptr_t find_room(const struct kernel *kernel, uintptr_t hint, size_t length, bool low) {
    uintptr_t start = low ? LOW_MAPPINGS_START : HEAP_LIMIT;
    uintptr_t limit = low ? EXECUTOR_AREA_START : MAPPINGS_END;
    if (length > limit - start)
        return 0;
    if (hint >= start && hint <= limit - length && is_free(kernel, hint, hint + length))
        return hint;
    for (int i = first_after(kernel, start);
         i < kernel->area_count && kernel->areas[i].mapping.start < start + length; i++)
        start = kernel->areas[i].mapping.end;
    return start <= limit - length ? start : 0;
}

static long map_on_host(struct map_request request) {
    long address = syscall(SYS_mmap, request.address, request.length,
                           (long)host_protection(request.protection), (long)request.flags,
                           (long)request.descriptor, request.offset);
    if (address == -1)
        return errno == EEXIST ? -ENOMEM : -errno;
    if ((uintptr_t)address == request.address)
        return address;
    /* Before Linux 4.17, MAP_FIXED_NOREPLACE makes the address a hint. */
    syscall(SYS_munmap, address, request.length);
    return -ENOMEM;
}

/* The first part of the range that the program has not mapped. It is empty if there is none. */
static struct mapping first_gap(const struct kernel *kernel, uintptr_t start, uintptr_t end) {
    int i = first_after(kernel, start);
    for (; i < kernel->area_count && kernel->areas[i].mapping.start <= start && start < end; i++)
        start = kernel->areas[i].mapping.end;
    if (i < kernel->area_count && kernel->areas[i].mapping.start < end)
        end = kernel->areas[i].mapping.start;
    return (struct mapping){.start = start < end ? start : end, .end = end};
}

static void release_gaps(const struct kernel *kernel, uintptr_t start, uintptr_t end) {
    for (struct mapping gap; gap = first_gap(kernel, start, end), gap.start < gap.end;
         start = gap.end)
        syscall(SYS_munmap, gap.start, gap.end - gap.start);
}

/* Takes the parts of the range that are not yet the program's, so that it can all be replaced.
 * False if some of it is the executor's. */
static bool claim_gaps(const struct kernel *kernel, uintptr_t start, uintptr_t end) {
    uintptr_t from = start;
    for (struct mapping gap; gap = first_gap(kernel, from, end), gap.start < gap.end;
         from = gap.end) {
        int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED_NOREPLACE;
        if (map_on_host((struct map_request){gap.start, gap.end - gap.start, PROT_NONE, flags, -1,
                                             0}) < 0) {
            release_gaps(kernel, start, gap.start);
            return false;
        }
    }
    return true;
}

/* Equal paths share a pointer while either is mapped. */
static const char *path_of(struct kernel *kernel, int descriptor) {
    char path[PATH_MAX] = "";
    if (readlink(word_of("/proc/self/fd/%d", descriptor).text, path, sizeof path - 1) < 0)
        return "";
    for (int i = kernel->area_count - 1; i >= 0; i--)
        if (kernel->areas[i].path && !strcmp(kernel->areas[i].path, path))
            return kernel->areas[i].path;
    return pool_duplicate(&kernel->names, path);
}

long address_space_map(struct process *process, struct map_request request) {
    struct kernel *kernel = process->kernel;
    int flags = request.flags;
    const char *path = flags & MAP_ANONYMOUS ? NULL : path_of(kernel, request.descriptor);
    /* Its size depends on all that the host has installed, and must not move the libraries. */
    if (path && !request.address && strcmp(base_name(path), "ld.so.cache") == 0)
        request.address = MAPPINGS_END - request.length;
    if (!(flags & (MAP_FIXED | MAP_FIXED_NOREPLACE)))
        request.address = find_room(kernel, request.address, request.length, flags & MAP_32BIT);
    if (!may_be_mapped(request.address, request.length))
        return -ENOMEM;
    uintptr_t start = request.address, end = start + request.length;
    bool replaces = !is_free(kernel, start, end);
    if (replaces && flags & MAP_FIXED_NOREPLACE)
        return -EEXIST;
    if (replaces && !claim_gaps(kernel, start, end))
        return -ENOMEM;
    if (replaces)
        process_forget_memory(process, start, end);
    request.flags = (flags & (MAP_TYPE | MAP_ANONYMOUS)) | MAP_NORESERVE |
                    (replaces ? MAP_FIXED : MAP_FIXED_NOREPLACE);
    long result = map_on_host(request);
    if (result < 0) {
        if (replaces)
            release_gaps(kernel, start, end);
        return result;
    }
    record(kernel, (struct mapped_area){.mapping = {.start = start,
                                                    .end = end,
                                                    .protection = request.protection,
                                                    .is_shared = (flags & MAP_TYPE) != MAP_PRIVATE,
                                                    .is_stack = flags & MAP_STACK},
                                        .path = path,
                                        .offset = request.offset});
    if (path && request.protection & PROT_EXEC)
        process_add_image(process, request.descriptor, start, request.offset);
    return result;
}

void address_space_unmap(struct process *process, uintptr_t start, uintptr_t end) {
    struct kernel *kernel = process->kernel;
    int first = split_at(kernel, start), after = split_at(kernel, end);
    for (int i = first; i < after; i++) {
        struct mapping mapping = kernel->areas[i].mapping;
        process_forget_memory(process, mapping.start, mapping.end);
        syscall(SYS_munmap, mapping.start, mapping.end - mapping.start);
    }
    remove_areas(kernel, first, after);
    process_remove_images(process, start, end);
}

long address_space_protect(struct process *process, uintptr_t start, uintptr_t end,
                           int protection) {
    struct kernel *kernel = process->kernel;
    if (!address_space_allows(process, start, end - start, PROT_NONE))
        return -ENOMEM;
    for (uintptr_t from = start; from < end;) {
        struct mapping old = *address_space_find(process, from);
        uintptr_t to = old.end < end ? old.end : end;
        if (old.protection != protection) {
            if (old.protection == PROT_NONE)
                lines_note_new_mapping(process);
            else
                process_forget_memory(process, from, to);
            if (syscall(SYS_mprotect, from, to - from, (long)host_protection(protection)))
                return -errno;
            int index = split_at(kernel, from);
            split_at(kernel, to);
            kernel->areas[index].mapping.protection = protection;
            merge(kernel, index, index);
        }
        from = to;
    }
    return 0;
}

static long move_area(struct process *process, struct remap_request request,
                      struct mapped_area area) {
    struct kernel *kernel = process->kernel;
    uintptr_t target =
        request.flags & MREMAP_FIXED ? request.target : find_room(kernel, 0, request.length, false);
    uintptr_t end = target + request.length, old_end = request.address + request.old_length;
    if (target < old_end && request.address < end)
        return -EINVAL;
    if (!may_be_mapped(target, request.length))
        return -ENOMEM;
    address_space_unmap(process, target, end);
    if (!claim_gaps(kernel, target, end))
        return -ENOMEM;
    process_forget_memory(process, request.address, old_end);
    if (syscall(SYS_mremap, request.address, request.old_length, request.length,
                (long)(request.flags | MREMAP_FIXED), target) == -1) {
        long failure = -errno;
        release_gaps(kernel, target, end);
        return failure;
    }
    if (request.old_length && !(request.flags & MREMAP_DONTUNMAP))
        clear_range(kernel, request.address, old_end);
    area.mapping.start = target;
    area.mapping.end = end;
    record(kernel, area);
    return (long)target;
}

long address_space_remap(struct process *process, struct remap_request request) {
    struct kernel *kernel = process->kernel;
    uintptr_t start = request.address, old_end = start + request.old_length;
    const struct mapping *old = address_space_find(process, start);
    if (!old || request.old_length > old->end - start)
        return -EFAULT;
    struct mapped_area area = kernel->areas[first_after(kernel, start)];
    area.offset += start - area.mapping.start;
    if (request.flags & (MREMAP_FIXED | MREMAP_DONTUNMAP))
        return move_area(process, request, area);
    if (request.length <= request.old_length) {
        address_space_unmap(process, start + request.length, old_end);
        return (long)start;
    }
    if (may_be_mapped(start, request.length) && is_free(kernel, old_end, start + request.length) &&
        syscall(SYS_mremap, start, request.old_length, request.length, 0L) != -1) {
        area.mapping.start = start;
        area.mapping.end = start + request.length;
        record(kernel, area);
        return (long)start;
    }
    return request.flags & MREMAP_MAYMOVE ? move_area(process, request, area) : -ENOMEM;
}

bool address_space_grow_stack(struct process *process) {
    struct kernel *kernel = process->kernel;
    rlim_t limit = kernel->limits[RLIMIT_STACK].rlim_cur;
    uintptr_t start = STACK_END - page_end(limit < MOST_STACK_BYTES ? limit : MOST_STACK_BYTES);
    struct mapping gap = first_gap(kernel, start, STACK_END);
    if (gap.start == gap.end)
        return true;
    if (address_space_map(process, (struct map_request){.address = gap.start,
                                                        .length = gap.end - gap.start,
                                                        .protection = PROT_READ | PROT_WRITE,
                                                        .flags = MAP_PRIVATE | MAP_ANONYMOUS |
                                                                 MAP_STACK | MAP_FIXED_NOREPLACE,
                                                        .descriptor = -1}) < 0)
        return false;
    /* The new part and the old are one stack. */
    int index = first_after(kernel, gap.start);
    struct mapping *part = &kernel->areas[index].mapping;
    const struct mapping *old = address_space_find(process, gap.end);
    if (old && old->is_stack && old->protection == part->protection) {
        part->end = old->end;
        remove_areas(kernel, index + 1, index + 2);
    }
    return true;
}
