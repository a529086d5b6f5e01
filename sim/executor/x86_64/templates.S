/* The fixed sequences that translation copies; emit.h describes each. A template is its length in
 * one byte, and then its code. One that takes a number ends in its place. None changes the flags
 * unless its name says so. */
#include "area.h"

#define NUMBER 0x7fffffff

.macro template name
    .globl TEMPLATE_\name
    .hidden TEMPLATE_\name
TEMPLATE_\name:
    .byte 9f - 8f
8:
.endm
.macro end
9:
.endm
/* A jump or branch whose distance is filled in. */
.macro far instruction
    \instruction . + 0x10000
.endm

    .section .rodata
template SAVE_RCX
    mov %rcx, AREA_RCX
end
template LOAD_RCX
    mov AREA_RCX, %rcx
end
template SET_ECX
    mov $NUMBER, %ecx
end
template SET_RCX
    movabs $0x7fffffffffffffff, %rcx
end
template LOAD_FS_BASE
    mov AREA_FS_BASE, %rcx
end
template LEAVE
    jmp *AREA_LEAVE
end
template JUMP
    far jmp
end
template JUMP_UNLESS_RCX_IS_ZERO
    jrcxz 1f
    far jmp
1:
end

template MATCH_LOW_HALF
    mov AREA_TARGET, %ecx
    lea NUMBER(%rcx), %ecx
end
template MATCH_HIGH_HALF
    jrcxz 1f
    jmp *AREA_INDIRECT_MISS
1:  mov AREA_TARGET + 4, %ecx
    lea NUMBER(%rcx), %ecx
end
/* The code for a full log lies between the match and the block, within reach of JRCXZ. */
template END_MATCH
    jrcxz . + 2 + 7 + (2f - 1f)
    jmp *AREA_INDIRECT_MISS
end
1:  mov $NUMBER, %ecx
    jmp *AREA_LEAVE
2:
template LOG_BLOCK
    mov AREA_LOG_ROOM, %ecx
    jrcxz 8b - (2b - 1b)
    lea -1(%rcx), %ecx
    mov %ecx, AREA_LOG_ROOM
    movl $NUMBER, AREA_LOG(, %rcx, 4)
end

.macro need name, lacks, load
template NEED_\name
    movzbl \lacks, %ecx
    jrcxz 1f
    lea 1f(%rip), %rcx
    mov %rcx, AREA_RESUME
    jmp *\load
1:
end
.endm
need VECTORS, AREA_LACKS_VECTORS, AREA_LOAD_VECTORS
need WIDE_VECTORS, AREA_LACKS_WIDE_VECTORS, AREA_LOAD_WIDE_VECTORS
need X87, AREA_LACKS_X87, AREA_LOAD_X87
need CONTROLS, AREA_LACKS_CONTROLS, AREA_LOAD_CONTROLS

/* A 32-bit address wraps around, which keeps the lookup inside the table of owners. */
.macro check name, denies
template CHECK_\name
    rorx $6, %rcx, %rcx
    movzwl %gs:(%ecx, %ecx), %ecx
    movzbl \denies(%rcx), %ecx
    jrcxz 1f
    far jmp
1:
end
template CHECK_\name\()_CHANGING_FLAGS
    shr $6, %rcx
    movzwl %gs:(%ecx, %ecx), %ecx
    cmpb $0, \denies(%rcx)
    far jne
end
.endm
check READ, AREA_DENIES_READ
check WRITE, AREA_DENIES_WRITE
check UPDATE, AREA_DENIES_UPDATE

template PUSH_RCX
    push %rcx
end
template POP_RCX
    pop %rcx
end
template MOVE_STACK
    lea NUMBER(%rsp), %rsp
end
template SAVE_TARGET
    mov %rcx, AREA_TARGET
end
template JUMP_TO_TARGET
    movzwl AREA_TARGET, %ecx
    jmp *AREA_TARGETS(, %rcx, 8)
end

template ADD_REMAINING
    mov %rax, AREA_BORROWED
    mov AREA_REMAINING, %rax
    lea (%rcx, %rax), %rcx
    mov AREA_BORROWED, %rax
    mov %rcx, AREA_RCX
end

template NARROW_STATE_MASK
    mov %rax, AREA_TARGET
    mov $7, %ecx
    pext %ecx, %eax, %eax
end
template RESTORE_STATE_MASK
    mov AREA_TARGET, %rax
end

    .section .note.GNU-stack, "", @progbits
