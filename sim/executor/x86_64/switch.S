/* Switches between the executor and translated code. Translated code makes no real calls, so to
 * the processor a stay in it is one call that returns. */
#include "area.h"
#include "registers.h"

.macro function name
    .globl \name
    .hidden \name
    .type \name, @function
    .p2align 4
\name:
.endm

/* RAX and RCX are handled apart. */
.macro each_general action
    .set offset, 16
    .irp name, rdx, rbx, rsp, rbp, rsi, rdi, r8, r9, r10, r11, r12, r13, r14, r15
    \action \name
    .set offset, offset + 8
    .endr
.endm
.macro load_general name
    mov offset(%rcx), %\name
.endm
.macro save_general name
    mov %\name, offset(%rcx)
.endm

#define LOW_VECTORS 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
#define HIGH_VECTORS 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31

.macro save_narrow_vectors
    .irp n, LOW_VECTORS
    movaps %xmm\n, REGISTERS_VECTORS + 64 * \n(%rcx)
    .endr
.endm

    .text
function switch_enter
    .irp name, rbx, rbp, r12, r13, r14, r15
    push %\name
    .endr
    mov %rsp, AREA_HOST_STACK
    mov %rdi, AREA_REGISTERS
    mov %rdi, %rcx
    mov 8(%rcx), %rax
    mov %rax, AREA_RCX
    mov REGISTERS_FS_BASE(%rcx), %rax
    mov %rax, AREA_FS_BASE
    movzwl REGISTERS_FLAGS(%rcx), %eax
    add $127, %al /* overflows if the saved overflow flag is 1 */
    sahf
    mov (%rcx), %rax
    each_general load_general
    jmp *REGISTERS_RESUME(%rcx)

/* ECX has the address of the exit. */
function switch_leave
    mov %ecx, AREA_EXIT
    mov AREA_REGISTERS, %rcx
    mov %rax, (%rcx)
    lahf
    seto %al
    mov %ax, REGISTERS_FLAGS(%rcx)
    each_general save_general
    mov AREA_RCX, %rax
    mov %rax, 8(%rcx)
    mov AREA_HOST_STACK, %rsp
    cmpb $0, AREA_LACKS_VECTORS
    je save_vectors
vectors_saved:
    cmpb $0, AREA_LACKS_X87
    je save_x87
x87_saved:
    cmpb $0, AREA_LACKS_CONTROLS
    je save_controls
controls_saved:
    mov AREA_EXIT, %eax
    .irp name, r15, r14, r13, r12, rbp, rbx
    pop %\name
    .endr
    ret

save_vectors:
    movb $1, AREA_LACKS_VECTORS
    cmpb $0, AREA_LACKS_WIDE_VECTORS
    je 2f
    save_narrow_vectors
    jmp vectors_saved
2:  movb $1, AREA_LACKS_WIDE_VECTORS
    cmpb $0, AREA_HAS_AVX512
    jne 1f
    .irp n, LOW_VECTORS
    vmovdqa %ymm\n, REGISTERS_VECTORS + 64 * \n(%rcx)
    .endr
    vzeroupper
    jmp vectors_saved
1:  .irp n, LOW_VECTORS, HIGH_VECTORS
    vmovdqa64 %zmm\n, REGISTERS_VECTORS + 64 * \n(%rcx)
    .endr
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7
    kmovq %k\n, REGISTERS_MASKS + 8 * \n(%rcx)
    .endr
    vzeroupper
    jmp vectors_saved

save_x87:
    movb $1, AREA_LACKS_X87
    fnsave REGISTERS_X87(%rcx)
    jmp x87_saved

save_controls:
    movb $1, AREA_LACKS_CONTROLS
    stmxcsr REGISTERS_MXCSR(%rcx)
    ldmxcsr AREA_HOST_MXCSR
    pushf
    pop %rax
    bt $10, %eax
    setc REGISTERS_DIRECTION(%rcx)
    cld
    jmp controls_saved

/* These four run with the program's registers and flags, and go back to AREA_RESUME. */
function switch_load_vectors
    movb $0, AREA_LACKS_VECTORS
    mov AREA_REGISTERS, %rcx
    .irp n, LOW_VECTORS
    movaps REGISTERS_VECTORS + 64 * \n(%rcx), %xmm\n
    .endr
    jmp *AREA_RESUME

/* If the narrow ones are loaded, they may have changed. */
function switch_load_wide_vectors
    movzbl AREA_LACKS_VECTORS, %ecx
    jrcxz 1f
    jmp 2f
1:  mov AREA_REGISTERS, %rcx
    save_narrow_vectors
2:  movb $0, AREA_LACKS_VECTORS
    movb $0, AREA_LACKS_WIDE_VECTORS
    movzbl AREA_HAS_AVX512, %ecx
    jrcxz 1f
    jmp 2f
1:  mov AREA_REGISTERS, %rcx
    .irp n, LOW_VECTORS
    vmovdqa REGISTERS_VECTORS + 64 * \n(%rcx), %ymm\n
    .endr
    jmp *AREA_RESUME
2:  mov AREA_REGISTERS, %rcx
    .irp n, LOW_VECTORS, HIGH_VECTORS
    vmovdqa64 REGISTERS_VECTORS + 64 * \n(%rcx), %zmm\n
    .endr
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7
    kmovq REGISTERS_MASKS + 8 * \n(%rcx), %k\n
    .endr
    jmp *AREA_RESUME

function switch_load_x87
    movb $0, AREA_LACKS_X87
    mov AREA_REGISTERS, %rcx
    frstor REGISTERS_X87(%rcx)
    jmp *AREA_RESUME

function switch_load_controls
    movb $0, AREA_LACKS_CONTROLS
    mov AREA_REGISTERS, %rcx
    ldmxcsr REGISTERS_MXCSR(%rcx)
    movzbl REGISTERS_DIRECTION(%rcx), %ecx
    jrcxz 1f
    std
1:  jmp *AREA_RESUME

    .section .note.GNU-stack, "", @progbits
