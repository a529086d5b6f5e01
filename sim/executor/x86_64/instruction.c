#include "instruction.h"
#include "registers.h"

#include "executor/process.h"

#include <string.h>

int general_register_of(ZydisRegister name) {
    ZydisRegister whole = ZydisRegisterGetLargestEnclosing(ZYDIS_MACHINE_MODE_LONG_64, name);
    return whole >= ZYDIS_REGISTER_RAX && whole <= ZYDIS_REGISTER_R15
               ? (int)(whole - ZYDIS_REGISTER_RAX)
               : NO_REGISTER;
}

static uint16_t bit_of(ZydisRegister name) {
    int index = general_register_of(name);
    return index == NO_REGISTER ? 0 : (uint16_t)(1U << index);
}

static unsigned needs_of_register(ZydisRegister name) {
    switch (ZydisRegisterGetClass(name)) {
    case ZYDIS_REGCLASS_XMM:
    case ZYDIS_REGCLASS_YMM:
        return NEEDS_VECTORS;
    case ZYDIS_REGCLASS_ZMM:
    case ZYDIS_REGCLASS_MASK:
        return NEEDS_VECTORS | NEEDS_AVX512;
    case ZYDIS_REGCLASS_X87:
    case ZYDIS_REGCLASS_MMX:
        return NEEDS_X87;
    default:
        return 0;
    }
}

/* What an instruction needs though no operand shows it. */
static unsigned hidden_needs(const ZydisDecodedInstruction *decoded) {
    switch (decoded->mnemonic) {
    case ZYDIS_MNEMONIC_FXSAVE:
    case ZYDIS_MNEMONIC_FXSAVE64:
    case ZYDIS_MNEMONIC_FXRSTOR:
    case ZYDIS_MNEMONIC_FXRSTOR64:
        return NEEDS_VECTORS | NEEDS_X87;
    case ZYDIS_MNEMONIC_VZEROUPPER:
    case ZYDIS_MNEMONIC_VZEROALL:
    case ZYDIS_MNEMONIC_LDMXCSR:
    case ZYDIS_MNEMONIC_STMXCSR:
    case ZYDIS_MNEMONIC_VLDMXCSR:
    case ZYDIS_MNEMONIC_VSTMXCSR:
        return NEEDS_VECTORS;
    case ZYDIS_MNEMONIC_EMMS:
    case ZYDIS_MNEMONIC_FISTTP:
        return NEEDS_X87;
    default:
        break;
    }
    const ZydisAccessedFlags *flags = decoded->cpu_flags;
    if (decoded->meta.category == ZYDIS_CATEGORY_XSAVE ||
        decoded->meta.category == ZYDIS_CATEGORY_XSAVEOPT)
        return NEEDS_VECTORS | NEEDS_WIDE_VECTORS | NEEDS_X87;
    if (decoded->meta.isa_ext == ZYDIS_ISA_EXT_X87)
        return NEEDS_X87;
    if (decoded->encoding == ZYDIS_INSTRUCTION_ENCODING_EVEX)
        return NEEDS_VECTORS | NEEDS_AVX512;
    /* Conversions from memory to a general register round by MXCSR. */
    if (decoded->meta.category == ZYDIS_CATEGORY_CONVERT && decoded->operand_count_visible > 0)
        return NEEDS_VECTORS;
    return flags && (flags->tested | flags->modified | flags->set_0 | flags->set_1) &
                        ZYDIS_CPUFLAG_DF
               ? NEEDS_CONTROLS
               : 0;
}

static void note_memory(struct instruction *it, const ZydisDecodedOperand *operand) {
    bool is_visible = operand->visibility != ZYDIS_OPERAND_VISIBILITY_HIDDEN,
         writes = operand->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE;
    it->used |= bit_of(operand->mem.base) | bit_of(operand->mem.index);
    it->visible_memory = is_visible ? operand : it->visible_memory;
    if (!is_visible && operand->mem.base == ZYDIS_REGISTER_RSP)
        it->pushes |= writes;
    if ((!is_visible &&
         (operand->mem.base == ZYDIS_REGISTER_RSP || operand->mem.base == ZYDIS_REGISTER_RBP)) ||
        operand->mem.type == ZYDIS_MEMOP_TYPE_AGEN || operand->mem.type == ZYDIS_MEMOP_TYPE_MIB)
        return;
    if (writes)
        it->write = operand;
    if (operand->actions & ZYDIS_OPERAND_ACTION_MASK_READ && !it->read)
        it->read = operand;
}

/* Switching MXCSR is slow. Moves, and the instructions on packed integers, whose names start with p
 * or vp, neither read nor change it. */
static bool ignores_mxcsr(const ZydisDecodedInstruction *decoded) {
    const char *name = ZydisMnemonicGetString(decoded->mnemonic);
    return name[name[0] == 'v'] == 'p' || decoded->meta.category == ZYDIS_CATEGORY_DATAXFER;
}

static void note_operands(struct instruction *it) {
    for (int i = 0; i < it->decoded.operand_count; i++) {
        const ZydisDecodedOperand *operand = &it->operands[i];
        if (operand->type == ZYDIS_OPERAND_TYPE_MEMORY)
            note_memory(it, operand);
        if (operand->type != ZYDIS_OPERAND_TYPE_REGISTER)
            continue;
        it->needs |= needs_of_register(operand->reg.value);
        it->used |= bit_of(operand->reg.value);
        if (operand->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE)
            it->written |= bit_of(operand->reg.value);
    }
}

static bool is_emulated(ZydisMnemonic mnemonic) {
    switch (mnemonic) {
    case ZYDIS_MNEMONIC_CPUID:
    case ZYDIS_MNEMONIC_RDTSC:
    case ZYDIS_MNEMONIC_RDTSCP:
    case ZYDIS_MNEMONIC_RDRAND:
    case ZYDIS_MNEMONIC_RDSEED:
    case ZYDIS_MNEMONIC_RDPID:
    case ZYDIS_MNEMONIC_XGETBV:
    case ZYDIS_MNEMONIC_RDFSBASE:
    case ZYDIS_MNEMONIC_WRFSBASE:
        return true;
    default:
        return false;
    }
}

/* These would show the host, or change what the executor relies on. */
static bool is_unsupported(const struct instruction *it) {
    const ZydisDecodedInstruction *decoded = &it->decoded;
    switch (decoded->mnemonic) {
    case ZYDIS_MNEMONIC_INT:
    case ZYDIS_MNEMONIC_SYSENTER:
    case ZYDIS_MNEMONIC_IRETQ:
    case ZYDIS_MNEMONIC_IRETD:
    case ZYDIS_MNEMONIC_IRET:
    case ZYDIS_MNEMONIC_XBEGIN:
    case ZYDIS_MNEMONIC_XABORT:
    case ZYDIS_MNEMONIC_XEND:
    case ZYDIS_MNEMONIC_RDGSBASE:
    case ZYDIS_MNEMONIC_WRGSBASE:
    case ZYDIS_MNEMONIC_WRPKRU:
    case ZYDIS_MNEMONIC_RDPMC:
    case ZYDIS_MNEMONIC_RDPRU:
    case ZYDIS_MNEMONIC_LSL:
    case ZYDIS_MNEMONIC_MWAITX:
    case ZYDIS_MNEMONIC_UMWAIT:
    case ZYDIS_MNEMONIC_TPAUSE:
        return true;
    default:
        break;
    }
    bool is_string = decoded->meta.category == ZYDIS_CATEGORY_STRINGOP;
    for (int i = 0; i < decoded->operand_count; i++) {
        const ZydisDecodedOperand *operand = &it->operands[i];
        if (operand->type == ZYDIS_OPERAND_TYPE_REGISTER &&
            decoded->meta.category != ZYDIS_CATEGORY_INTERRUPT &&
            operand->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE &&
            ZydisRegisterGetClass(operand->reg.value) == ZYDIS_REGCLASS_SEGMENT)
            return true;
        if (operand->type == ZYDIS_OPERAND_TYPE_MEMORY &&
            (operand->mem.segment == ZYDIS_REGISTER_GS ||
             (operand->mem.segment == ZYDIS_REGISTER_FS &&
              (operand != it->visible_memory || decoded->address_width != 64))))
            return true;
    }
    return decoded->meta.branch_type == ZYDIS_BRANCH_TYPE_FAR ||
           decoded->meta.category == ZYDIS_CATEGORY_AMX_TILE ||
           (is_string && decoded->address_width != 64);
}

static bool is_atomic(const struct instruction *it) {
    return it->write && (it->decoded.attributes & ZYDIS_ATTRIB_HAS_LOCK ||
                         it->decoded.mnemonic == ZYDIS_MNEMONIC_XCHG);
}

/* The number of the bit may lead far beyond the operand. */
static bool has_bit_register(const struct instruction *it) {
    return it->decoded.meta.category == ZYDIS_CATEGORY_BITBYTE && it->write &&
           it->decoded.operand_count_visible == 2 &&
           it->operands[1].type == ZYDIS_OPERAND_TYPE_REGISTER;
}

static bool is_skipped(const ZydisDecodedInstruction *decoded) {
    switch (decoded->meta.category) {
    case ZYDIS_CATEGORY_NOP:
    case ZYDIS_CATEGORY_WIDENOP:
    case ZYDIS_CATEGORY_PREFETCH:
    case ZYDIS_CATEGORY_PREFETCHWT1:
    case ZYDIS_CATEGORY_CLDEMOTE:
    case ZYDIS_CATEGORY_CET:
    case ZYDIS_CATEGORY_MPX:
        return true;
    default:
        return false;
    }
}

static void treat(struct instruction *it, enum treatment treatment, enum exit_kind kind) {
    it->treatment = treatment;
    it->exit_kind = kind;
}

static void choose_treatment(struct instruction *it) {
    const ZydisDecodedInstruction *decoded = &it->decoded;
    ZydisInstructionCategory category = decoded->meta.category;
    const ZydisDecodedOperand *memory = it->write ? it->write : it->read;
    if (decoded->mnemonic == ZYDIS_MNEMONIC_PAUSE)
        treat(it, TREAT_REPLACE, EXIT_PAUSE);
    else if (decoded->mnemonic == ZYDIS_MNEMONIC_SYSCALL)
        treat(it, TREAT_REPLACE, EXIT_SYSTEM_CALL);
    else if (is_skipped(decoded))
        treat(it, TREAT_SKIP, EXIT_ACCESS);
    else if (is_unsupported(it))
        treat(it, TREAT_REPLACE, EXIT_UNSUPPORTED);
    else if (is_emulated(decoded->mnemonic))
        treat(it, TREAT_REPLACE, EXIT_EMULATED);
    else if (decoded->mnemonic == ZYDIS_MNEMONIC_MFENCE)
        treat(it, TREAT_REPLACE, EXIT_FENCE);
    else if (is_atomic(it))
        treat(it, has_bit_register(it) ? TREAT_REPORT : TREAT_COPY, EXIT_ATOMIC);
    else if (category == ZYDIS_CATEGORY_STRINGOP &&
             decoded->attributes &
                 (ZYDIS_ATTRIB_HAS_REP | ZYDIS_ATTRIB_HAS_REPE | ZYDIS_ATTRIB_HAS_REPNE))
        treat(it, TREAT_REPEAT, EXIT_REPEAT);
    else if (memory && memory->mem.type == ZYDIS_MEMOP_TYPE_VSIB)
        treat(it, TREAT_REPORT, EXIT_GATHER);
    else if ((memory && memory->size > 8 * LINE_BYTES) || has_bit_register(it))
        treat(it, TREAT_REPORT, EXIT_ACCESS);
    else
        treat(it,
              category == ZYDIS_CATEGORY_COND_BR     ? TREAT_BRANCH
              : category == ZYDIS_CATEGORY_UNCOND_BR ? TREAT_JUMP
              : category == ZYDIS_CATEGORY_CALL      ? TREAT_CALL
              : category == ZYDIS_CATEGORY_RET       ? TREAT_RETURN
                                                     : TREAT_COPY,
              EXIT_ACCESS);
}

bool instruction_decode(const ZydisDecoder *decoder, uintptr_t address, size_t room,
                        struct instruction *it) {
    if (ZYAN_FAILED(
            ZydisDecoderDecodeFull(decoder, pointer_at(address), room, &it->decoded, it->operands)))
        return false;
    it->address = address;
    it->needs = hidden_needs(&it->decoded);
    it->used = it->written = 0;
    it->read = it->write = it->visible_memory = NULL;
    it->pushes = false;
    note_operands(it);
    if (it->needs & NEEDS_VECTORS && it->decoded.encoding != ZYDIS_INSTRUCTION_ENCODING_LEGACY)
        it->needs |= NEEDS_WIDE_VECTORS;
    if (it->needs & NEEDS_VECTORS && !ignores_mxcsr(&it->decoded))
        it->needs |= NEEDS_CONTROLS;
    choose_treatment(it);
    if (it->treatment == TREAT_SKIP || it->treatment == TREAT_REPLACE) {
        it->read = it->write = NULL;
        it->needs = 0;
    }
    return true;
}

bool instruction_reads_flags(const struct instruction *it) {
    return it->decoded.cpu_flags && it->decoded.cpu_flags->tested;
}

/* Others, such as shifts, keep some flags, or keep them all for some operands. */
bool instruction_replaces_flags(const struct instruction *it) {
    switch (it->decoded.mnemonic) {
    case ZYDIS_MNEMONIC_ADD:
    case ZYDIS_MNEMONIC_SUB:
    case ZYDIS_MNEMONIC_CMP:
    case ZYDIS_MNEMONIC_NEG:
    case ZYDIS_MNEMONIC_AND:
    case ZYDIS_MNEMONIC_OR:
    case ZYDIS_MNEMONIC_XOR:
    case ZYDIS_MNEMONIC_TEST:
    case ZYDIS_MNEMONIC_CMPXCHG:
    case ZYDIS_MNEMONIC_XADD:
    case ZYDIS_MNEMONIC_COMISD:
    case ZYDIS_MNEMONIC_UCOMISD:
        return true;
    default:
        return false;
    }
}

bool instruction_may_cross_lines(const struct instruction *it) {
    return it->write->size > 8 &&
           (it->write->mem.base != ZYDIS_REGISTER_RSP || it->write->size > 64);
}

static struct memory_operand memory_operand_of(const struct instruction *it,
                                               const ZydisDecodedOperand *operand) {
    if (!operand)
        return (struct memory_operand){0};
    bool is_relative = operand->mem.base == ZYDIS_REGISTER_RIP;
    /* POP works out its address after it has moved the stack pointer. */
    bool is_popped =
        it->decoded.mnemonic == ZYDIS_MNEMONIC_POP && operand->mem.base == ZYDIS_REGISTER_RSP;
    int index = operand->mem.type == ZYDIS_MEMOP_TYPE_VSIB
                    ? ZydisRegisterGetId(operand->mem.index)
                    : general_register_of(operand->mem.index);
    return (struct memory_operand){.displacement = operand->mem.disp.value +
                                                   (is_popped ? operand->size / 8 : 0) +
                                                   (is_relative ? (int64_t)instruction_end(it) : 0),
                                   .base = (int8_t)general_register_of(operand->mem.base),
                                   .index = (int8_t)index,
                                   .scale = operand->mem.scale,
                                   .is_thread_local = operand->mem.segment == ZYDIS_REGISTER_FS,
                                   .is_32_bit = it->decoded.address_width == 32,
                                   .size = operand->size >= 8 ? operand->size / 8 : 1};
}

static enum atomic_kind atomic_kind_of(ZydisMnemonic mnemonic) {
    switch (mnemonic) {
    case ZYDIS_MNEMONIC_CMPXCHG:
        return ATOMIC_CAS;
    case ZYDIS_MNEMONIC_CMPXCHG8B:
    case ZYDIS_MNEMONIC_CMPXCHG16B:
        return ATOMIC_PAIR_CAS;
    case ZYDIS_MNEMONIC_XADD:
    case ZYDIS_MNEMONIC_XCHG:
    case ZYDIS_MNEMONIC_BTS:
    case ZYDIS_MNEMONIC_BTR:
    case ZYDIS_MNEMONIC_BTC:
        return ATOMIC_EXCHANGE;
    default:
        return ATOMIC_UPDATE;
    }
}

static bool stores_partly(const struct instruction *it) {
    switch (it->decoded.mnemonic) {
    case ZYDIS_MNEMONIC_MASKMOVQ:
    case ZYDIS_MNEMONIC_MASKMOVDQU:
    case ZYDIS_MNEMONIC_VMASKMOVDQU:
    case ZYDIS_MNEMONIC_VMASKMOVPS:
    case ZYDIS_MNEMONIC_VMASKMOVPD:
    case ZYDIS_MNEMONIC_VPMASKMOVD:
    case ZYDIS_MNEMONIC_VPMASKMOVQ:
        return true;
    default:
        return it->write->size > 8 * LINE_BYTES ||
               (it->decoded.encoding == ZYDIS_INSTRUCTION_ENCODING_EVEX &&
                it->decoded.avx.mask.reg > ZYDIS_REGISTER_K0);
    }
}

/* The letter after "gather" or "scatter" in the name tells the size of an index. An AVX-512 form
 * has its mask in `extra` as a negative number. */
static void describe_gather(const struct instruction *it, struct code_exit *exit) {
    const char *name = ZydisMnemonicGetString(it->decoded.mnemonic);
    const ZydisDecodedOperand *memory = it->visible_memory;
    bool is_evex = it->decoded.encoding == ZYDIS_INSTRUCTION_ENCODING_EVEX;
    exit->index_size = strstr(name, "erq") ? 8 : 4;
    int element = memory->size / 8;
    exit->lanes = (uint8_t)(it->decoded.avx.vector_length / 8 /
                            (element > exit->index_size ? element : exit->index_size));
    exit->extra = (int8_t)(is_evex ? -ZydisRegisterGetId(it->decoded.avx.mask.reg)
                                   : ZydisRegisterGetId(it->operands[2].reg.value));
}

struct code_exit instruction_exit(const struct instruction *it) {
    struct code_exit exit = {.kind = (uint8_t)it->exit_kind,
                             .atomic = (uint8_t)atomic_kind_of(it->decoded.mnemonic),
                             .is_partial = it->write && stores_partly(it),
                             .mnemonic = (uint16_t)it->decoded.mnemonic,
                             .extra = NO_REGISTER,
                             .address = it->address,
                             .read = memory_operand_of(it, it->read),
                             .write = memory_operand_of(it, it->write),
                             .last_call = UNSET};
    if (has_bit_register(it))
        exit.extra = (int8_t)general_register_of(it->operands[1].reg.value);
    if (it->exit_kind == EXIT_GATHER)
        describe_gather(it, &exit);
    if (it->exit_kind == EXIT_EMULATED && it->decoded.operand_count_visible > 0) {
        exit.extra = (int8_t)general_register_of(it->operands[0].reg.value);
        exit.index_size = (uint8_t)(it->operands[0].size / 8);
    }
    return exit;
}
