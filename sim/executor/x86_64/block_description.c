#include "block_description.h"
#include "registers.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <string.h>

static uint8_t value_of(ZydisRegister name) {
    int general = general_register_of(name);
    if (general != NO_REGISTER)
        return (uint8_t)(VALUE_GENERAL + general);
    switch (ZydisRegisterGetClass(name)) {
    case ZYDIS_REGCLASS_XMM:
    case ZYDIS_REGCLASS_YMM:
    case ZYDIS_REGCLASS_ZMM:
        return (uint8_t)(VALUE_VECTOR + ZydisRegisterGetId(name) % 16);
    case ZYDIS_REGCLASS_FLAGS:
        return VALUE_FLAGS;
    case ZYDIS_REGCLASS_X87:
    case ZYDIS_REGCLASS_MMX:
        return VALUE_OTHER;
    case ZYDIS_REGCLASS_MASK:
        return name == ZYDIS_REGISTER_K0 ? VALUE_NONE : VALUE_OTHER;
    default:
        return VALUE_NONE;
    }
}

/* There are thousands of floating-point and vector instructions, and their names are regular. */
static enum operation_class class_by_name(const char *name, bool is_x87) {
    static const struct {
        const char *part;
        enum operation_class class;
    } PARTS[] = {{"div", OPERATION_FLOAT_DIVIDE},
                 {"sqrt", OPERATION_FLOAT_DIVIDE},
                 {"mul", OPERATION_FLOAT_MULTIPLY},
                 {"madd", OPERATION_FLOAT_MULTIPLY},
                 {"msub", OPERATION_FLOAT_MULTIPLY},
                 {"cvt", OPERATION_FLOAT_MULTIPLY},
                 {"aes", OPERATION_FLOAT_MULTIPLY},
                 {"sha", OPERATION_FLOAT_MULTIPLY},
                 {"round", OPERATION_FLOAT_MULTIPLY},
                 {"padd", OPERATION_VECTOR},
                 {"psub", OPERATION_VECTOR},
                 {"add", OPERATION_FLOAT_ADD},
                 {"sub", OPERATION_FLOAT_ADD},
                 {"comi", OPERATION_FLOAT_ADD},
                 {"msk", OPERATION_FLOAT_ADD},
                 {"perm", OPERATION_FLOAT_ADD},
                 {"extr", OPERATION_FLOAT_ADD},
                 {"movdq", OPERATION_MOVE},
                 {"movap", OPERATION_MOVE},
                 {"movup", OPERATION_MOVE},
                 {"movq", OPERATION_FLOAT_ADD},
                 {"movd", OPERATION_FLOAT_ADD},
                 {"zero", OPERATION_MOVE}};
    static const char *const X87_MICROCODE[] = {"sin", "cos", "tan", "2x", "prem", "scale"};
    for (int i = 0; is_x87 && i < COUNT_OF(X87_MICROCODE); i++)
        if (strstr(name, X87_MICROCODE[i]))
            return OPERATION_MICROCODE;
    for (int i = 0; i < COUNT_OF(PARTS); i++)
        if (strstr(name, PARTS[i].part))
            return PARTS[i].class;
    return OPERATION_VECTOR;
}

static enum operation_class class_of(const struct instruction *it) {
    const ZydisDecodedInstruction *decoded = &it->decoded;
    if (it->treatment >= TREAT_BRANCH)
        return OPERATION_BRANCH;
    if (it->exit_kind == EXIT_ATOMIC)
        return OPERATION_ATOMIC;
    if (it->treatment == TREAT_SKIP || it->treatment == TREAT_REPLACE ||
        (decoded->meta.category == ZYDIS_CATEGORY_DATAXFER && (it->read || it->write)))
        return OPERATION_MOVE;
    switch (decoded->mnemonic) {
    case ZYDIS_MNEMONIC_MOV:
    case ZYDIS_MNEMONIC_MOVZX:
    case ZYDIS_MNEMONIC_PUSH:
    case ZYDIS_MNEMONIC_POP:
        return OPERATION_MOVE;
    case ZYDIS_MNEMONIC_MUL:
    case ZYDIS_MNEMONIC_IMUL:
    case ZYDIS_MNEMONIC_MULX:
    case ZYDIS_MNEMONIC_CRC32:
    case ZYDIS_MNEMONIC_BSF:
    case ZYDIS_MNEMONIC_BSR:
    case ZYDIS_MNEMONIC_PDEP:
    case ZYDIS_MNEMONIC_PEXT:
        return OPERATION_MULTIPLY;
    case ZYDIS_MNEMONIC_DIV:
    case ZYDIS_MNEMONIC_IDIV:
        return decoded->operand_width == 64 ? OPERATION_DIVIDE : OPERATION_SHORT_DIVIDE;
    case ZYDIS_MNEMONIC_LFENCE:
        return OPERATION_LOAD_FENCE;
    default:
        break;
    }
    if (decoded->meta.category == ZYDIS_CATEGORY_XSAVE)
        return OPERATION_MICROCODE;
    return it->needs & (NEEDS_VECTORS | NEEDS_X87)
               ? class_by_name(ZydisMnemonicGetString(decoded->mnemonic), it->needs & NEEDS_X87)
               : OPERATION_SIMPLE;
}

/* A register less itself, or with itself exclusively, is zero whatever it held. */
static bool makes_zero(const struct instruction *it) {
    int count = it->decoded.operand_count_visible;
    const ZydisDecodedOperand *last = &it->operands[count > 0 ? count - 1 : 0];
    if (count < 2 || last->type != ZYDIS_OPERAND_TYPE_REGISTER ||
        last[-1].type != ZYDIS_OPERAND_TYPE_REGISTER || last->reg.value != last[-1].reg.value)
        return false;
    return it->decoded.mnemonic == ZYDIS_MNEMONIC_SUB ||
           strstr(ZydisMnemonicGetString(it->decoded.mnemonic), "xor");
}

static void add_value(uint8_t *list, int length, uint8_t empty, uint8_t value) {
    for (int i = 0; value != VALUE_NONE && i < length && list[i] != value; i++) {
        if (list[i] == empty) {
            list[i] = value;
            return;
        }
    }
}

/* Only an address that is likely to be the same the next time has a tag. */
static uint16_t tag_of(const struct instruction *it, const ZydisDecodedOperand *memory,
                       uint16_t varying) {
    int base = general_register_of(memory->mem.base),
        index = general_register_of(memory->mem.index);
    if ((base != NO_REGISTER && base != RSP && varying >> base & 1) ||
        (index != NO_REGISTER && varying >> index & 1))
        return 0;
    uint64_t key = (uint64_t)memory->mem.disp.value +
                   (memory->mem.base == ZYDIS_REGISTER_RIP ? instruction_end(it) : 0);
    key = (key + ((uint64_t)(base + 1) << 48) + ((uint64_t)(index + 1) << 54)) *
          UINT64_C(0x9e3779b97f4a7c15);
    return (uint16_t)(key >> 48) | 0x8000;
}

static void add_operand(const struct instruction *it, const ZydisDecodedOperand *operand,
                        struct operation *operation) {
    if (operand->type == ZYDIS_OPERAND_TYPE_MEMORY && operand->mem.type == ZYDIS_MEMOP_TYPE_AGEN) {
        add_value(operation->sources, 3, VALUE_NONE, value_of(operand->mem.base));
        add_value(operation->sources, 3, VALUE_NONE, value_of(operand->mem.index));
    }
    if (operand->type != ZYDIS_OPERAND_TYPE_REGISTER)
        return;
    uint8_t value = value_of(operand->reg.value);
    /* The core follows the stack pointer through pushes and calls by itself. */
    if (value == VALUE_GENERAL + RSP && operand->visibility == ZYDIS_OPERAND_VISIBILITY_HIDDEN)
        return;
    bool reads =
        value == VALUE_FLAGS
            ? instruction_reads_flags(it)
            : operand->actions & (ZYDIS_OPERAND_ACTION_MASK_READ | ZYDIS_OPERAND_ACTION_CONDWRITE);
    if (reads && !makes_zero(it))
        add_value(operation->sources, 3, VALUE_NONE, value);
    if (operand->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE)
        add_value(operation->results, 3, VALUE_DISCARDED, value);
}

/* `varying` has a bit for each general register that will likely differ the next time. `previous`
 * is NULL at the start of the block. */
static struct operation operation_of(const struct instruction *it,
                                     const struct instruction *previous, uint16_t varying) {
    struct operation operation = {.results = {VALUE_DISCARDED, VALUE_DISCARDED, VALUE_DISCARDED},
                                  .class = (uint8_t)class_of(it),
                                  .stores = it->write || it->pushes};
    if (it->treatment == TREAT_SKIP)
        return operation;
    if (it->treatment == TREAT_BRANCH && previous && instruction_replaces_flags(previous))
        operation.class = OPERATION_FUSED_BRANCH;
    for (int i = 0; i < it->decoded.operand_count; i++)
        add_operand(it, &it->operands[i], &operation);
    /* The target of a jump is predicted, so nothing waits for its load. */
    const ZydisDecodedOperand *memory = it->read ? it->read : it->write;
    if (memory && it->treatment < TREAT_BRANCH && it->exit_kind != EXIT_ATOMIC) {
        operation.loads = it->read != NULL;
        operation.address[0] = value_of(memory->mem.base);
        operation.address[1] = value_of(memory->mem.index);
        operation.tag = tag_of(it, memory, varying);
    }
    return operation;
}

/* Whether it is a step in computing an address, and gives the same whenever its registers do. A
 * global pointer seldom changes, and a register that grows by a constant is a loop's counter. */
static bool is_repeatable(const struct instruction *it) {
    const ZydisDecodedOperand *to = it->operands, *from = it->operands + 1;
    switch (it->decoded.mnemonic) {
    case ZYDIS_MNEMONIC_MOV:
        return !it->read || (it->decoded.operand_width == 64 &&
                             general_register_of(it->read->mem.base) == NO_REGISTER);
    case ZYDIS_MNEMONIC_LEA:
        return from->mem.index != ZYDIS_REGISTER_NONE ||
               general_register_of(from->mem.base) != general_register_of(to->reg.value);
    case ZYDIS_MNEMONIC_ADD:
        return from->type == ZYDIS_OPERAND_TYPE_REGISTER;
    case ZYDIS_MNEMONIC_MOVSXD:
    case ZYDIS_MNEMONIC_CDQE:
    case ZYDIS_MNEMONIC_SHL:
    case ZYDIS_MNEMONIC_IMUL:
        return !it->read;
    default:
        return false;
    }
}

static uint16_t varying_after(const struct instruction *it, struct operation operation,
                              uint16_t varying) {
    const uint8_t inputs[] = {operation.sources[0], operation.sources[1], operation.sources[2],
                              operation.address[1]};
    bool varies = !is_repeatable(it);
    for (int i = 0; i < COUNT_OF(inputs); i++)
        varies |= inputs[i] >= VALUE_VECTOR ||
                  (inputs[i] >= VALUE_GENERAL && varying >> (inputs[i] - VALUE_GENERAL) & 1);
    return varies ? varying | it->written : varying & (uint16_t)~it->written;
}

static enum block_ending ending_of(const struct instruction *last) {
    switch (last->treatment) {
    case TREAT_CALL:
        return ENDS_IN_CALL;
    case TREAT_RETURN:
        return ENDS_IN_RETURN;
    case TREAT_BRANCH:
    case TREAT_JUMP:
        return ENDS_IN_CHOICE;
    default:
        return ENDS_PLAINLY;
    }
}

static bool ends_loop(const struct instruction *last) {
    return last->operands->type == ZYDIS_OPERAND_TYPE_IMMEDIATE &&
           last->operands->imm.is_relative && ending_of(last) != ENDS_IN_CALL &&
           instruction_target(last) <= last->address;
}

struct block block_describe(const struct instruction *instructions, int count,
                            struct operation *operations) {
    uint16_t changed = 0;
    for (int i = 0; i < count; i++)
        changed |= instructions[i].written;
    bool uses_vectors = instructions_need(instructions, count) & NEEDS_VECTORS;
    struct block block = {.counts.instructions = (uint16_t)count,
                          .flags = BLOCK_IS_UNTIMED | (uses_vectors ? BLOCK_USES_VECTORS : 0),
                          .ending = (uint8_t)ending_of(&instructions[count - 1]),
                          .start = instructions[0].address,
                          .end = instruction_end(&instructions[count - 1]),
                          .operations = operations,
                          .last_caller = UNSET};
    /* A loop brings back what it has changed. Other code is taken to be entered with the same
     * values each time. */
    uint16_t varying = ends_loop(&instructions[count - 1]) ? changed : 0;
    for (int i = 0; i < count; i++) {
        const struct instruction *instruction = &instructions[i];
        const ZydisDecodedOperand *memory =
            instruction->write ? instruction->write : instruction->read;
        operations[i] = operation_of(instruction, i > 0 ? instruction - 1 : NULL, varying);
        varying = varying_after(instruction, operations[i], varying);
        if (memory && memory->mem.base != ZYDIS_REGISTER_RSP &&
            instruction->treatment < TREAT_BRANCH)
            block.counts.accesses++;
        block.counts.stores += operations[i].stores;
        if (instruction->write)
            block.counts.explicit_stores++;
    }
    return block;
}
