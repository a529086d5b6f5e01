/* One decoded instruction, and what translating it must take care of. */
#pragma once

#include "executor/core/block.h"

#include <Zydis/Zydis.h>

enum treatment {
    TREAT_COPY,    /* it runs as it is, after a check of its operands */
    TREAT_SKIP,    /* a NOP or a prefetch */
    TREAT_REPORT,  /* it calls out with `exit_kind`, and then runs as it is */
    TREAT_REPLACE, /* it calls out with `exit_kind` in place of running */
    TREAT_REPEAT,
    TREAT_BRANCH,
    TREAT_JUMP,
    TREAT_CALL,
    TREAT_RETURN
};

/* The parts of a thread's state that are loaded on demand. SSE needs only the low 128 bits of 16
 * vectors, and some processors run it far slower while more are loaded. The controls are MXCSR and
 * the direction flag. */
enum {
    NEEDS_VECTORS = 1,
    NEEDS_WIDE_VECTORS = 2,
    NEEDS_X87 = 4,
    NEEDS_CONTROLS = 8,
    NEEDS_AVX512 = 16
};

struct instruction {
    uintptr_t address;
    ZydisDecodedInstruction decoded;
    ZydisDecodedOperand operands[ZYDIS_MAX_OPERAND_COUNT];
    enum treatment treatment;
    enum exit_kind exit_kind;
    unsigned needs;
    uint16_t used, written; /* a bit for each general register */
    /* The operands that are checked. Pushes, pops and return addresses are not. */
    const ZydisDecodedOperand *read, *write;
    const ZydisDecodedOperand *visible_memory; /* which may be an address that is not accessed */
    bool pushes;
};

/* False if the bytes are no instruction. One with an invalid encoding is left to the processor. */
bool instruction_decode(const ZydisDecoder *decoder, uintptr_t address, size_t room,
                        struct instruction *instruction);

static inline uintptr_t instruction_end(const struct instruction *instruction) {
    return instruction->address + instruction->decoded.length;
}

/* Of a jump, branch or call whose operand is a distance. */
static inline uintptr_t instruction_target(const struct instruction *instruction) {
    return instruction_end(instruction) + (uintptr_t)instruction->operands[0].imm.value.s;
}

static inline unsigned instructions_need(const struct instruction *instructions, int count) {
    unsigned needs = 0;
    for (int i = 0; i < count; i++)
        needs |= instructions[i].needs;
    return needs;
}

/* The general register that contains this one, or NO_REGISTER. */
int general_register_of(ZydisRegister name);

bool instruction_reads_flags(const struct instruction *instruction);
bool instruction_replaces_flags(const struct instruction *instruction);
/* Whether its store may run on into a second line. */
bool instruction_may_cross_lines(const struct instruction *instruction);

/* All but the exit's block, its index there, and where it resumes. */
struct code_exit instruction_exit(const struct instruction *it);
