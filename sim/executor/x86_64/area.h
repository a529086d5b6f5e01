/* The memory that translated code reaches by absolute address. The offsets are for the assembler.
 *
 * Translated code needs a register of its own, so the program's RCX lives here, and the real one is
 * at most a copy. The program's fs base lives here too, and gs points to the owners of the lines.
 */
#pragma once

#define AREA 0x60000000
#define AREA_RCX (AREA + 0)
#define AREA_BORROWED (AREA + 8)
#define AREA_TARGET (AREA + 16)
#define AREA_FS_BASE (AREA + 24)
#define AREA_REMAINING (AREA + 32)
#define AREA_REGISTERS (AREA + 40)
#define AREA_HOST_STACK (AREA + 48)
#define AREA_RESUME (AREA + 56)
#define AREA_LOG_ROOM (AREA + 64)
#define AREA_EXIT (AREA + 68)
#define AREA_LACKS_VECTORS (AREA + 72)
#define AREA_LACKS_WIDE_VECTORS (AREA + 73)
#define AREA_LACKS_X87 (AREA + 74)
#define AREA_LACKS_CONTROLS (AREA + 75)
#define AREA_HOST_MXCSR (AREA + 76)
#define AREA_LEAVE (AREA + 80)
#define AREA_LOAD_VECTORS (AREA + 88)
#define AREA_LOAD_WIDE_VECTORS (AREA + 96)
#define AREA_LOAD_X87 (AREA + 104)
#define AREA_LOAD_CONTROLS (AREA + 112)
#define AREA_INDIRECT_MISS (AREA + 120)
#define AREA_HAS_AVX512 (AREA + 136)
#define AREA_LOG (AREA + 192)
#define AREA_DENIES_READ (AREA_LOG + 4096)
#define AREA_DENIES_WRITE (AREA_DENIES_READ + 4160)
#define AREA_DENIES_UPDATE (AREA_DENIES_WRITE + 4160)
#define AREA_TARGETS (AREA_DENIES_UPDATE + 4160)

#ifndef __ASSEMBLER__
#include "executor/core/block.h"
#include "executor/process.h"

enum { OWNER_CODES = 4160, TARGET_SLOTS = 1 << 16 };

struct area {
    uint64_t rcx;
    uint64_t borrowed; /* the value of another register, while an instruction needs a second */
    uintptr_t target;  /* of an indirect jump */
    uintptr_t fs_base;
    uint64_t remaining; /* of a repeated string instruction, after the part that is under way */
    struct registers *registers;
    uintptr_t host_stack, resume;
    uint32_t log_room, exit;
    /* These parts of a thread's state are loaded only when a block needs them. */
    bool lacks_vectors, lacks_wide_vectors, lacks_x87, lacks_controls;
    uint32_t host_mxcsr;
    void (*leave)(void), (*load_vectors)(void), (*load_wide_vectors)(void), (*load_x87)(void),
        (*load_controls)(void);
    uintptr_t indirect_miss;
    struct process *process; /* for the handler of faults, which gets no context */
    bool has_avx512;         /* the program has used it, so all of its registers are switched */
    /* The blocks that have begun, from the last entry down. */
    alignas(64) uint32_t log[LOG_ENTRIES];
    /* By a line's owner. An atomic update also calls out while its core has stores to wait for. */
    bool denies_read[OWNER_CODES], denies_write[OWNER_CODES], denies_update[OWNER_CODES];
    uintptr_t targets[TARGET_SLOTS]; /* code to try, by the low bits of an indirect jump's target */
};

#define AREA_HAS(field, address) (offsetof(struct area, field) == (address)-AREA)
_Static_assert(AREA_HAS(remaining, AREA_REMAINING) && AREA_HAS(log_room, AREA_LOG_ROOM) &&
                   AREA_HAS(host_mxcsr, AREA_HOST_MXCSR) && AREA_HAS(has_avx512, AREA_HAS_AVX512) &&
                   AREA_HAS(log, AREA_LOG) && AREA_HAS(denies_write, AREA_DENIES_WRITE) &&
                   AREA_HAS(targets, AREA_TARGETS),
               "the assembler has these offsets");

static inline struct area *area(void) {
    return pointer_at(AREA);
}

/* In switch.S. The first runs translated code until it calls out. The others are jumped to. */
struct code_exit *switch_enter(struct registers *registers);
void switch_leave(void);
void switch_load_vectors(void);
void switch_load_wide_vectors(void);
void switch_load_x87(void);
void switch_load_controls(void);
#endif
