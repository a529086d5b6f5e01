/* What code that is compiled with -fsanitize=thread calls, and the C library's functions on
 * blocks of memory. A plain access is made by the workload after its hook; an atomic one is made
 * here. Only one thread runs at a time, so nothing here needs to be atomic itself. */
#include "accesses.h"
#include "redirection.h"
#include "scheduler.h"
#include "store_buffer.h"

#include <string.h>

enum { ORDER_RELAXED = 0, ORDER_SEQ_CST = 5 };

#define ACCESS(pointer, bytes, site_kind, atomic)                                                  \
    ((struct access){(uintptr_t)(pointer), (bytes), (site_kind), (atomic), HOOK_FRAME})

#define DEFINE_PLAIN(bytes)                                                                        \
    static void read##bytes(void *address) {                                                       \
        access_load(ACCESS(address, bytes, SITE_LOAD, false));                                     \
    }                                                                                              \
    static void write##bytes(void *address) {                                                      \
        access_store(ACCESS(address, bytes, SITE_STORE, false));                                   \
    }

#define DEFINE_UPDATE(bits, name, result)                                                          \
    UNCHECKED static word##bits name##bits(volatile word##bits *address, word##bits value,         \
                                           int order) {                                            \
        struct access access = ACCESS(address, sizeof value, SITE_RMW, true);                      \
        if ((order & 0xff) == ORDER_RELAXED)                                                       \
            access_relaxed_update(access);                                                         \
        else                                                                                       \
            access_update(access);                                                                 \
        word##bits old = *address;                                                                 \
        *address = (word##bits)(result);                                                           \
        return old;                                                                                \
    }

// clang-format off
#define EACH_UPDATE(X, bits)             \
    X(bits, exchange, value)             \
    X(bits, fetch_add, old + value)      \
    X(bits, fetch_sub, old - value)      \
    X(bits, fetch_and, old & value)      \
    X(bits, fetch_or, old | value)       \
    X(bits, fetch_xor, old ^ value)      \
    X(bits, fetch_nand, ~(old & value))
// clang-format on

/* A sequentially consistent store is an exchange on x86-64. */
#define DEFINE_ATOMICS(bits)                                                                       \
    UNCHECKED static word##bits load##bits(const volatile word##bits *address) {                   \
        access_load(ACCESS(address, sizeof *address, SITE_LOAD, true));                            \
        return *address;                                                                           \
    }                                                                                              \
    UNCHECKED static void store##bits(volatile word##bits *address, word##bits value, int order) { \
        if ((order & 0xff) == ORDER_SEQ_CST)                                                       \
            access_update(ACCESS(address, sizeof value, SITE_STORE, true));                        \
        else                                                                                       \
            access_store(ACCESS(address, sizeof value, SITE_STORE, true));                         \
        *address = value;                                                                          \
    }                                                                                              \
    UNCHECKED ALWAYS_INLINE word##bits cas##bits(struct access access, word##bits expected,        \
                                                 word##bits desired) {                             \
        volatile word##bits *address = pointer_at(access.address);                                 \
        access_update(access);                                                                     \
        word##bits old = *address;                                                                 \
        if (old == expected)                                                                       \
            *address = desired;                                                                    \
        else                                                                                       \
            access_count_failure();                                                                \
        return old;                                                                                \
    }                                                                                              \
    UNCHECKED static word##bits cas_value##bits(word##bits *address, word##bits expected,          \
                                                word##bits desired) {                              \
        return cas##bits(ACCESS(address, sizeof desired, SITE_CAS, true), expected, desired);      \
    }                                                                                              \
    UNCHECKED static int cas_flag##bits(word##bits *address, word##bits *expected,                 \
                                        word##bits desired) {                                      \
        word##bits wanted = *expected,                                                             \
                   old = cas##bits(ACCESS(address, sizeof desired, SITE_CAS, true), wanted,        \
                                   desired);                                                       \
        if (old != wanted)                                                                         \
            *expected = old;                                                                       \
        return old == wanted;                                                                      \
    }                                                                                              \
    EACH_UPDATE(DEFINE_UPDATE, bits)

typedef uint8_t word8;
typedef uint16_t word16;
typedef uint32_t word32;
typedef uint64_t word64;
__extension__ typedef unsigned __int128 word128 __attribute__((aligned(1)));

#define EACH_SIZE(X) X(1, 8) X(2, 16) X(4, 32) X(8, 64) X(16, 128)
#define DEFINE_SIZE(bytes, bits) DEFINE_PLAIN(bytes) DEFINE_ATOMICS(bits)
EACH_SIZE(DEFINE_SIZE)

static void thread_fence(int order) {
    if ((order & 0xff) == ORDER_SEQ_CST)
        access_fence(HOOK_FRAME);
}

static void do_nothing(void) {
}

static void read_range(void *address, size_t size) {
    struct access access = ACCESS(address, size, SITE_LOAD, false);
    if (size > 0 && size <= WIDEST_ACCESS)
        access_load(access);
    else
        access_range(access, false);
}

/* A write within a line or two goes through the store buffer, as the few stores that it is. */
static void write_bytes(struct access access) {
    if (access.size > 2 * LINE_BYTES) {
        access_range(access, true);
        return;
    }
    for (uintptr_t end = access.address + access.size; access.address < end;
         access.address += access.size) {
        access.size = (size_t)smaller((int64_t)(end - access.address),
                                      (int64_t)(WIDEST_ACCESS - access.address % WIDEST_ACCESS));
        access_store(access);
    }
}

static void write_range(void *address, size_t size) {
    write_bytes(ACCESS(address, size, SITE_STORE, false));
}

static void *copy_memory(void *to, const void *from, size_t size) {
    unsigned char small[2 * LINE_BYTES];
    access_range(ACCESS(from, size, SITE_COPY, false), false);
    /* The source is read now, since it may change while the thread waits to write. */
    if (size <= sizeof small)
        from = memcpy(small, from, size);
    write_bytes(ACCESS(to, size, SITE_COPY, false));
    return memmove(to, from, size);
}

static void *fill_memory(void *to, int byte, size_t size) {
    write_bytes(ACCESS(to, size, SITE_COPY, false));
    return memset(to, byte, size);
}

static int compare_memory(const void *a, const void *b, size_t size) {
    access_range(ACCESS(a, size, SITE_COPY, false), false);
    access_range(ACCESS(b, size, SITE_COPY, false), false);
    return memcmp(a, b, size);
}

/* libatomic's functions for an object of any size. Compilers call them for a structure of 16 bytes
 * too, so each is simulated as one access to the object's first line. */
static void load_object(size_t size, void *object, void *result) {
    access_load(ACCESS(object, (size_t)smaller((int64_t)size, WIDEST_ACCESS), SITE_COPY, true));
    memcpy(result, object, size);
}

static void store_object(size_t size, void *object, const void *value) {
    access_update(ACCESS(object, size, SITE_STORE, true));
    memcpy(object, value, size);
}

static void exchange_object(size_t size, unsigned char *object, const unsigned char *value,
                            unsigned char *result) {
    access_update(ACCESS(object, size, SITE_RMW, true));
    for (size_t i = 0; i < size; i++) {
        unsigned char old = object[i];
        object[i] = value[i];
        result[i] = old;
    }
}

static bool cas_object(size_t size, void *object, void *expected, const void *desired) {
    access_update(ACCESS(object, size, SITE_CAS, true));
    bool equal = memcmp(object, expected, size) == 0;
    memcpy(equal ? object : expected, equal ? desired : object, size);
    if (!equal)
        access_count_failure();
    return equal;
}

static bool is_lock_free(size_t size) {
    return size <= WIDEST_ACCESS && (size & (size - 1)) == 0;
}

#define ATOMIC_ROW(bits, name, function) REDIRECT("__tsan_atomic" #bits "_" #name, function##bits)
#define SIZE_ROWS(bytes, bits)                                                                     \
    REDIRECT("__tsan_read" #bytes, read##bytes), REDIRECT("__tsan_write" #bytes, write##bytes),    \
        REDIRECT("__tsan_unaligned_read" #bytes, read##bytes),                                     \
        REDIRECT("__tsan_unaligned_write" #bytes, write##bytes), ATOMIC_ROW(bits, load, load),     \
        ATOMIC_ROW(bits, store, store), ATOMIC_ROW(bits, exchange, exchange),                      \
        ATOMIC_ROW(bits, fetch_add, fetch_add), ATOMIC_ROW(bits, fetch_sub, fetch_sub),            \
        ATOMIC_ROW(bits, fetch_and, fetch_and), ATOMIC_ROW(bits, fetch_or, fetch_or),              \
        ATOMIC_ROW(bits, fetch_xor, fetch_xor), ATOMIC_ROW(bits, fetch_nand, fetch_nand),          \
        ATOMIC_ROW(bits, compare_exchange_strong, cas_flag),                                       \
        ATOMIC_ROW(bits, compare_exchange_weak, cas_flag),                                         \
        ATOMIC_ROW(bits, compare_exchange_val, cas_value),

const struct redirection SANITIZER_REDIRECTIONS[] = {
    EACH_SIZE(SIZE_ROWS) REDIRECT("__tsan_atomic_thread_fence", thread_fence),
    REDIRECT("__tsan_atomic_signal_fence", do_nothing),
    REDIRECT("__tsan_init", do_nothing),
    REDIRECT("__tsan_ignore_thread_begin", do_nothing),
    REDIRECT("__tsan_ignore_thread_end", do_nothing),
    REDIRECT("__tsan_read_range", read_range),
    REDIRECT("__tsan_write_range", write_range),
    REDIRECT("__tsan_vptr_read", read8),
    REDIRECT("__tsan_vptr_update", write8),
    REDIRECT("memcpy", copy_memory),
    REDIRECT("memmove", copy_memory),
    REDIRECT("memset", fill_memory),
    REDIRECT("__tsan_memcpy", copy_memory),
    REDIRECT("__tsan_memmove", copy_memory),
    REDIRECT("__tsan_memset", fill_memory),
    REDIRECT("memcmp", compare_memory),
    REDIRECT("bcmp", compare_memory),
    REDIRECT("__atomic_load", load_object),
    REDIRECT("__atomic_store", store_object),
    REDIRECT("__atomic_exchange", exchange_object),
    REDIRECT("__atomic_compare_exchange", cas_object),
    REDIRECT("__atomic_is_lock_free", is_lock_free),
    REDIRECT("__atomic_feraiseexcept", do_nothing),
    {0},
};
