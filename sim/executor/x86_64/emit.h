/* Writes machine code: templates from templates.S, and single instructions through Zydis. */
#pragma once

#include <Zydis/Zydis.h>
#include <stdbool.h>
#include <stdint.h>

/* Between the program's RCX in the area and the real one. */
extern const uint8_t TEMPLATE_SAVE_RCX[], TEMPLATE_LOAD_RCX[];
/* The first two take a number. */
extern const uint8_t TEMPLATE_SET_ECX[], TEMPLATE_SET_RCX[], TEMPLATE_LOAD_FS_BASE[];
/* Calls out, with the exit in ECX. */
extern const uint8_t TEMPLATE_LEAVE[];
extern const uint8_t TEMPLATE_JUMP[], TEMPLATE_JUMP_UNLESS_RCX_IS_ZERO[];
/* A block starts with these, and an exit between the last two. The first two take the negated
 * halves of its address, and check an indirect jump's target. The last takes the block. */
extern const uint8_t TEMPLATE_MATCH_LOW_HALF[], TEMPLATE_MATCH_HIGH_HALF[], TEMPLATE_END_MATCH[],
    TEMPLATE_LOG_BLOCK[];
/* Each loads that part of the thread's state if it is lacking. */
extern const uint8_t TEMPLATE_NEED_VECTORS[], TEMPLATE_NEED_WIDE_VECTORS[], TEMPLATE_NEED_X87[],
    TEMPLATE_NEED_CONTROLS[];
/* Each jumps unless the thread may use the line of the address in RCX without calling out. */
extern const uint8_t TEMPLATE_CHECK_READ[], TEMPLATE_CHECK_READ_CHANGING_FLAGS[],
    TEMPLATE_CHECK_WRITE[], TEMPLATE_CHECK_WRITE_CHANGING_FLAGS[], TEMPLATE_CHECK_UPDATE[],
    TEMPLATE_CHECK_UPDATE_CHANGING_FLAGS[];
/* For calls, returns and indirect jumps. MOVE_STACK takes a number. */
extern const uint8_t TEMPLATE_PUSH_RCX[], TEMPLATE_POP_RCX[], TEMPLATE_MOVE_STACK[],
    TEMPLATE_SAVE_TARGET[], TEMPLATE_JUMP_TO_TARGET[];
/* After a part of a repeated string instruction. */
extern const uint8_t TEMPLATE_ADD_REMAINING[];
/* Around XSAVE and XRSTOR, which must handle only the state that CPUID has offered. */
extern const uint8_t TEMPLATE_NARROW_STATE_MASK[], TEMPLATE_RESTORE_STATE_MASK[];

struct emitter {
    uint8_t *at;
    bool has_failed; /* Zydis could not encode something */
};

void emit_bytes(struct emitter *emitter, const void *bytes, size_t size);
void emit(struct emitter *emitter, const uint8_t *template);
void emit_with(struct emitter *emitter, const uint8_t *template, uint32_t number);
void emit_set_rcx(struct emitter *emitter, uint64_t value);
void emit_request(struct emitter *emitter, const ZydisEncoderRequest *request);
/* An instruction with two operands. */
void emit_pair(struct emitter *emitter, ZydisMnemonic mnemonic, ZydisEncoderOperand to,
               ZydisEncoderOperand from);
/* With a distance of 32 bits, or of 8 if that is all that the branch has. */
void emit_branch(struct emitter *emitter, ZydisMnemonic mnemonic, ZydisBranchWidth width,
                 int distance);

/* Aims the jump or 32-bit branch that ends at `end`. */
void patch_jump(uint8_t *end, const uint8_t *target);

static inline ZydisEncoderOperand register_operand(ZydisRegister name) {
    return (ZydisEncoderOperand){.type = ZYDIS_OPERAND_TYPE_REGISTER, .reg.value = name};
}

/* Eight bytes. The base may be ZYDIS_REGISTER_NONE. */
static inline ZydisEncoderOperand word_operand(ZydisRegister base, int64_t displacement) {
    return (ZydisEncoderOperand){.type = ZYDIS_OPERAND_TYPE_MEMORY,
                                 .mem = {.base = base, .displacement = displacement, .size = 8}};
}
