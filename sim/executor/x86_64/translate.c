#include "translate.h"
#include "area.h"
#include "block_description.h"

#include <string.h>

/* The code that calls out is kept behind the block, out of the way of the usual path. */
struct stub {
    uint8_t *jumps[3];
    int jump_count;
    struct code_exit *exit;
    const uint8_t *resume; /* NULL for a link */
};

struct translation {
    struct code_space *space;
    struct emitter *code;
    struct translated_block *result;
    unsigned needs;
    bool has_rcx; /* the real RCX has the program's value */
    const struct instruction *instruction;
    struct instruction_record *record;
    int index;
    bool flags_matter;
    struct stub stubs[MOST_OPERATIONS + 3];
    int stub_count;
};

static void *new_data(struct code_space *space, size_t bytes) {
    void *data = space->data;
    space->data += (bytes + 7) & ~(size_t)7;
    return data;
}

static uint32_t low_address(const void *pointer) {
    return (uint32_t)(uintptr_t)pointer;
}

/* For a template that overwrites RCX. */
static void emit_over_rcx(struct translation *it, const uint8_t *template) {
    emit(it->code, template);
    it->has_rcx = false;
}

static void need_rcx(struct translation *it) {
    if (!it->has_rcx)
        emit(it->code, TEMPLATE_LOAD_RCX);
    it->has_rcx = true;
}

static void emit_needs(struct translation *it) {
    if (it->needs & NEEDS_VECTORS)
        emit_over_rcx(it, it->needs & NEEDS_WIDE_VECTORS ? TEMPLATE_NEED_WIDE_VECTORS
                                                         : TEMPLATE_NEED_VECTORS);
    if (it->needs & NEEDS_X87)
        emit_over_rcx(it, TEMPLATE_NEED_X87);
    if (it->needs & NEEDS_CONTROLS)
        emit_over_rcx(it, TEMPLATE_NEED_CONTROLS);
}

static void emit_leave(struct translation *it, struct code_exit *exit) {
    emit_with(it->code, TEMPLATE_SET_ECX, low_address(exit));
    exit->named_at = (uint16_t)(it->code->at - sizeof(uint32_t) - it->result->match);
    emit_over_rcx(it, TEMPLATE_LEAVE);
}

static struct code_exit *new_exit(struct translation *it) {
    struct code_exit *exit = new_data(it->space, sizeof *exit);
    *exit = instruction_exit(it->instruction);
    exit->block = &it->result->block;
    exit->operation = (uint8_t)it->index;
    return exit;
}

static void call_out(struct translation *it, struct code_exit *exit) {
    emit_leave(it, exit);
    exit->resume = low_address(it->code->at);
    emit_needs(it);
}

/* Aims the jump that has just been written at the program's address. */
static void link_to(struct translation *it, uintptr_t address) {
    struct code_exit *exit = new_data(it->space, sizeof *exit);
    *exit = (struct code_exit){
        .kind = EXIT_LINK, .resume = low_address(it->code->at), .address = address};
    it->stubs[it->stub_count++] = (struct stub){{it->code->at}, 1, exit, NULL};
}

static void jump_to(struct translation *it, uintptr_t address) {
    emit(it->code, TEMPLATE_JUMP);
    link_to(it, address);
}

static bool is_absolute(const ZydisDecodedOperand *memory) {
    return memory->mem.segment != ZYDIS_REGISTER_FS &&
           (memory->mem.base == ZYDIS_REGISTER_RIP ||
            (memory->mem.base == ZYDIS_REGISTER_NONE && memory->mem.index == ZYDIS_REGISTER_NONE));
}

static uintptr_t absolute_address(const struct translation *it, const ZydisDecodedOperand *memory) {
    return (uintptr_t)memory->mem.disp.value +
           (memory->mem.base == ZYDIS_REGISTER_RIP ? instruction_end(it->instruction) : 0);
}

/* The copy is too far away for an operand relative to RIP, and fs belongs to the executor. */
static bool must_move(const ZydisDecodedOperand *memory) {
    return memory->mem.base == ZYDIS_REGISTER_RIP ||
           (memory->mem.segment == ZYDIS_REGISTER_FS && memory->mem.type != ZYDIS_MEMOP_TYPE_AGEN);
}

/* Takes a register that the instruction has no use for. These need no prefix. */
static ZydisRegister borrow(struct translation *it) {
    static const int CHOICES[] = {RCX, RSI, RDI, RBX, RDX, RBP, RAX};
    int choice = 0;
    while (choice + 1 < COUNT_OF(CHOICES) && it->instruction->used >> CHOICES[choice] & 1)
        choice++;
    ZydisRegister name = (ZydisRegister)(ZYDIS_REGISTER_RAX + CHOICES[choice]);
    if (name == ZYDIS_REGISTER_RCX) {
        it->has_rcx = false;
        return name;
    }
    it->record->borrowed = (int8_t)CHOICES[choice];
    emit_pair(it->code, ZYDIS_MNEMONIC_MOV, word_operand(ZYDIS_REGISTER_NONE, AREA_BORROWED),
              register_operand(name));
    return name;
}

static void give_back(struct translation *it) {
    if (it->record->borrowed != NO_REGISTER)
        emit_pair(it->code, ZYDIS_MNEMONIC_MOV,
                  register_operand((ZydisRegister)(ZYDIS_REGISTER_RAX + it->record->borrowed)),
                  word_operand(ZYDIS_REGISTER_NONE, AREA_BORROWED));
}

/* An operand with the same address that works in the copy. Call give_back after its use. */
static ZydisEncoderOperand reach(struct translation *it, const ZydisDecodedOperand *memory) {
    ZydisEncoderOperand operand = word_operand(memory->mem.base, memory->mem.disp.value);
    operand.mem.index = memory->mem.index;
    operand.mem.scale = memory->mem.scale;
    if (general_register_of(memory->mem.base) == RCX ||
        general_register_of(memory->mem.index) == RCX)
        need_rcx(it);
    if (!must_move(memory))
        return operand;
    ZydisRegister base = borrow(it);
    if (memory->mem.base == ZYDIS_REGISTER_RIP) {
        if (base == ZYDIS_REGISTER_RCX)
            emit_set_rcx(it->code, absolute_address(it, memory));
        else
            emit_pair(it->code, ZYDIS_MNEMONIC_MOV, register_operand(base),
                      (ZydisEncoderOperand){.type = ZYDIS_OPERAND_TYPE_IMMEDIATE,
                                            .imm.u = absolute_address(it, memory)});
        return word_operand(base, 0);
    }
    if (base == ZYDIS_REGISTER_RCX)
        emit(it->code, TEMPLATE_LOAD_FS_BASE);
    else
        emit_pair(it->code, ZYDIS_MNEMONIC_MOV, register_operand(base),
                  word_operand(ZYDIS_REGISTER_NONE, AREA_FS_BASE));
    if (memory->mem.base != ZYDIS_REGISTER_NONE) {
        ZydisEncoderOperand sum = word_operand(memory->mem.base, 0);
        sum.mem.index = base;
        sum.mem.scale = 1;
        emit_pair(it->code, ZYDIS_MNEMONIC_LEA, register_operand(base), sum);
    }
    operand.mem.base = base;
    return operand;
}

static void check_byte(struct translation *it, const ZydisDecodedOperand *memory, int offset,
                       const uint8_t *template) {
    if (is_absolute(memory)) {
        emit_set_rcx(it->code, absolute_address(it, memory) + (uintptr_t)offset);
    } else {
        ZydisEncoderOperand operand = reach(it, memory);
        if (operand.mem.displacement <= INT32_MAX - offset)
            operand.mem.displacement += offset;
        operand.mem.size = it->instruction->decoded.address_width / 8;
        emit_pair(it->code, ZYDIS_MNEMONIC_LEA, register_operand(ZYDIS_REGISTER_RCX), operand);
        give_back(it);
    }
    emit_over_rcx(it, template);
    struct stub *stub = &it->stubs[it->stub_count];
    stub->jumps[stub->jump_count++] = it->code->at;
}

/* A load that runs on into a shared line goes unnoticed, which costs only its time. A store that
 * did could overtake earlier ones, so both of its ends are checked. */
static void check_operands(struct translation *it) {
    const ZydisDecodedOperand *read = it->instruction->read, *write = it->instruction->write;
    bool is_atomic = it->instruction->exit_kind == EXIT_ATOMIC;
    const uint8_t *check_write = it->flags_matter
                                     ? (is_atomic ? TEMPLATE_CHECK_UPDATE : TEMPLATE_CHECK_WRITE)
                                     : (is_atomic ? TEMPLATE_CHECK_UPDATE_CHANGING_FLAGS
                                                  : TEMPLATE_CHECK_WRITE_CHANGING_FLAGS);
    if (!read && !write)
        return;
    it->stubs[it->stub_count] = (struct stub){.exit = new_exit(it)};
    if (read && read != write)
        check_byte(it, read, 0,
                   it->flags_matter ? TEMPLATE_CHECK_READ : TEMPLATE_CHECK_READ_CHANGING_FLAGS);
    if (write)
        check_byte(it, write, 0, check_write);
    if (write && instruction_may_cross_lines(it->instruction))
        check_byte(it, write, write->size / 8 - 1, check_write);
    it->stubs[it->stub_count++].resume = it->code->at;
}

static void emit_moved(struct translation *it) {
    const struct instruction *instruction = it->instruction;
    ZydisEncoderOperand operand = reach(it, instruction->visible_memory);
    ZydisEncoderRequest request;
    it->code->has_failed |= ZYAN_FAILED(ZydisEncoderDecodedInstructionToEncoderRequest(
        &instruction->decoded, instruction->operands, instruction->decoded.operand_count_visible,
        &request));
    request.prefixes &= ~ZYDIS_ATTRIB_HAS_SEGMENT;
    for (int i = 0; i < request.operand_count && !it->code->has_failed; i++) {
        operand.mem.size = request.operands[i].mem.size;
        if (request.operands[i].type == ZYDIS_OPERAND_TYPE_MEMORY)
            request.operands[i] = operand;
    }
    emit_request(it->code, &request);
    give_back(it);
}

static void emit_copy(struct translation *it) {
    const struct instruction *instruction = it->instruction;
    const ZydisDecodedInstruction *decoded = &instruction->decoded;
    bool has_state_mask = decoded->meta.category == ZYDIS_CATEGORY_XSAVE ||
                          decoded->meta.category == ZYDIS_CATEGORY_XSAVEOPT;
    if (has_state_mask)
        emit_over_rcx(it, TEMPLATE_NARROW_STATE_MASK);
    if (instruction->used >> RCX & 1)
        need_rcx(it);
    if (instruction->visible_memory && must_move(instruction->visible_memory))
        emit_moved(it);
    else
        emit_bytes(it->code, pointer_at(instruction->address), decoded->length);
    if (instruction->written >> RCX & 1)
        emit(it->code, TEMPLATE_SAVE_RCX);
    if (has_state_mask)
        emit(it->code, TEMPLATE_RESTORE_STATE_MASK);
}

/* The call-out cuts the count down to a part that it has simulated, and the rest goes round. */
static void emit_repeat(struct translation *it) {
    const struct instruction *instruction = it->instruction;
    ZydisInstructionAttributes attributes = instruction->decoded.attributes;
    it->record->repeats = true;
    call_out(it, new_exit(it));
    need_rcx(it);
    emit_bytes(it->code, pointer_at(instruction->address), instruction->decoded.length);
    emit(it->code, TEMPLATE_ADD_REMAINING);
    if (instruction->decoded.cpu_flags->modified & ZYDIS_CPUFLAG_ZF) {
        emit_branch(it->code,
                    attributes & ZYDIS_ATTRIB_HAS_REPNE ? ZYDIS_MNEMONIC_JZ : ZYDIS_MNEMONIC_JNZ,
                    ZYDIS_BRANCH_WIDTH_32, 0);
        link_to(it, instruction_end(instruction));
    }
    emit(it->code, TEMPLATE_JUMP_UNLESS_RCX_IS_ZERO);
    link_to(it, instruction->address);
    jump_to(it, instruction_end(instruction));
}

/* JRCXZ and LOOP have only a short form, whose last byte is the distance. */
static void emit_conditional(struct translation *it) {
    const struct instruction *instruction = it->instruction;
    if (!(instruction->used >> RCX & 1)) {
        emit_branch(it->code, instruction->decoded.mnemonic, ZYDIS_BRANCH_WIDTH_32, 0);
        link_to(it, instruction_target(instruction));
        jump_to(it, instruction_end(instruction));
        return;
    }
    need_rcx(it);
    emit_bytes(it->code, pointer_at(instruction->address), instruction->decoded.length);
    it->code->at[-1] = (uint8_t)(TEMPLATE_SAVE_RCX[0] + TEMPLATE_JUMP[0]);
    emit(it->code, TEMPLATE_SAVE_RCX);
    jump_to(it, instruction_end(instruction));
    emit(it->code, TEMPLATE_SAVE_RCX);
    jump_to(it, instruction_target(instruction));
}

static void load_target(struct translation *it) {
    const ZydisDecodedOperand *operand = &it->instruction->operands[0];
    ZydisEncoderOperand rcx = register_operand(ZYDIS_REGISTER_RCX);
    if (operand->type == ZYDIS_OPERAND_TYPE_MEMORY) {
        check_operands(it);
        emit_pair(it->code, ZYDIS_MNEMONIC_MOV, rcx, reach(it, operand));
        give_back(it);
    } else if (operand->reg.value == ZYDIS_REGISTER_RCX) {
        need_rcx(it);
    } else {
        emit_pair(it->code, ZYDIS_MNEMONIC_MOV, rcx, register_operand(operand->reg.value));
    }
    emit(it->code, TEMPLATE_SAVE_TARGET);
}

static void emit_jump_or_call(struct translation *it) {
    const struct instruction *instruction = it->instruction;
    bool is_direct = instruction->operands[0].type == ZYDIS_OPERAND_TYPE_IMMEDIATE;
    if (!is_direct)
        load_target(it);
    if (instruction->treatment == TREAT_CALL) {
        emit_set_rcx(it->code, instruction_end(instruction));
        emit(it->code, TEMPLATE_PUSH_RCX);
    }
    if (is_direct)
        jump_to(it, instruction_target(instruction));
    else
        emit(it->code, TEMPLATE_JUMP_TO_TARGET);
}

static void emit_return(struct translation *it) {
    emit(it->code, TEMPLATE_POP_RCX);
    if (it->instruction->decoded.operand_count_visible > 0)
        emit_with(it->code, TEMPLATE_MOVE_STACK,
                  (uint32_t)it->instruction->operands[0].imm.value.u);
    emit(it->code, TEMPLATE_SAVE_TARGET);
    emit(it->code, TEMPLATE_JUMP_TO_TARGET);
}

static void emit_instruction(struct translation *it) {
    switch (it->instruction->treatment) {
    case TREAT_COPY:
        check_operands(it);
        emit_copy(it);
        break;
    case TREAT_REPORT:
        call_out(it, new_exit(it));
        emit_copy(it);
        break;
    case TREAT_REPLACE:
        call_out(it, new_exit(it));
        break;
    case TREAT_REPEAT:
        emit_repeat(it);
        break;
    case TREAT_BRANCH:
        emit_conditional(it);
        break;
    case TREAT_JUMP:
    case TREAT_CALL:
        emit_jump_or_call(it);
        break;
    case TREAT_RETURN:
        emit_return(it);
        break;
    case TREAT_SKIP:
        break;
    }
}

static void emit_stubs(struct translation *it) {
    for (const struct stub *stub = it->stubs; stub < it->stubs + it->stub_count; stub++) {
        for (int i = 0; i < stub->jump_count; i++)
            patch_jump(stub->jumps[i], it->code->at);
        if (!stub->resume) {
            emit_leave(it, stub->exit);
            continue;
        }
        call_out(it, stub->exit);
        emit(it->code, TEMPLATE_JUMP);
        patch_jump(it->code->at, stub->resume);
    }
}

static void emit_start(struct translation *it, bool is_watched) {
    struct translated_block *result = it->result;
    uintptr_t address = result->block.start;
    result->match = it->code->at;
    emit_with(it->code, TEMPLATE_MATCH_LOW_HALF, -(uint32_t)address);
    emit_with(it->code, TEMPLATE_MATCH_HIGH_HALF, -(uint32_t)(address >> 32));
    emit(it->code, TEMPLATE_END_MATCH);
    result->full_log =
        (struct code_exit){.kind = EXIT_LOG_FULL, .address = address, .last_call = UNSET};
    emit_leave(it, &result->full_log);
    result->entry = it->code->at;
    result->full_log.resume = low_address(result->entry);
    emit_with(it->code, TEMPLATE_LOG_BLOCK, low_address(&result->block));
    if (!is_watched) {
        emit_needs(it);
        return;
    }
    struct code_exit *exit = new_data(it->space, sizeof *exit);
    *exit = (struct code_exit){
        .kind = EXIT_WATCH, .address = address, .block = &result->block, .last_call = UNSET};
    call_out(it, exit);
}

/* After a system call the code may be another, and an unsupported instruction has no after. */
static bool ends_block(const struct instruction *instruction) {
    return instruction->treatment >= TREAT_REPEAT || instruction->exit_kind == EXIT_SYSTEM_CALL ||
           instruction->exit_kind == EXIT_UNSUPPORTED;
}

static int decode_block(const ZydisDecoder *decoder, struct translation_request request,
                        struct instruction *instructions) {
    int count = 0;
    for (uintptr_t at = request.address;
         count < MOST_OPERATIONS && (count == 0 || !ends_block(&instructions[count - 1])) &&
         instruction_decode(decoder, at, request.room - (at - request.address),
                            &instructions[count]);)
        at = instruction_end(&instructions[count++]);
    return count;
}

/* A bit for each instruction before which the flags hold something that may be read. */
static uint32_t live_flags(const struct instruction *instructions, int count) {
    uint32_t live = 0;
    bool is_live = true;
    for (int i = count - 1; i >= 0; i--) {
        is_live = instruction_reads_flags(&instructions[i]) ||
                  (is_live && !instruction_replaces_flags(&instructions[i]));
        live |= (uint32_t)is_live << i;
    }
    return live;
}

struct translated_block *translate(struct process *process, struct code_space *space,
                                   const ZydisDecoder *decoder,
                                   struct translation_request request) {
    struct instruction instructions[MOST_OPERATIONS];
    int count = decode_block(decoder, request, instructions);
    if (count == 0)
        return NULL;
    struct translation it = {
        .space = space, .code = &space->code, .result = new_data(space, sizeof *it.result)};
    it.needs = instructions_need(instructions, count);
    it.result->block = block_describe(instructions, count,
                                      new_data(space, (size_t)count * sizeof(struct operation)));
    it.result->uses_avx512 = it.needs & NEEDS_AVX512;
    struct instruction_record *records = new_data(space, (size_t)count * sizeof *records);
    it.result->records = records;
    it.result->exits = (struct code_exit *)space->data;
    emit_start(&it, request.is_watched);
    uint32_t live = live_flags(instructions, count);
    for (it.index = 0; it.index < count; it.index++) {
        it.instruction = &instructions[it.index];
        it.flags_matter = live >> it.index & 1;
        it.record = &records[it.index];
        *it.record = (struct instruction_record){
            .code_offset = (uint16_t)(it.code->at - it.result->entry),
            .address_offset = (uint16_t)(it.instruction->address - request.address),
            .borrowed = NO_REGISTER};
        emit_instruction(&it);
        if (it.code->has_failed)
            REFUSE(process,
                   "it has a form of the instruction %s that cannot be translated, at %#lx",
                   ZydisMnemonicGetString(it.instruction->decoded.mnemonic),
                   (unsigned long)it.instruction->address);
    }
    if (instructions[count - 1].treatment < TREAT_REPEAT)
        jump_to(&it, it.result->block.end);
    emit_stubs(&it);
    it.result->exit_count = (int)((struct code_exit *)space->data - it.result->exits);
    return it.result;
}
