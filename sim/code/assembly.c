#include "assembly.h"
#include "instrumentation.h"

#include "base/memory.h"

#include <ctype.h>
#include <string.h>

/* The compiler puts this call at the start of each basic block. It becomes an addition of the
 * block's weight, which the assembler learns from a symbol that is set at the block's end. */
static const char BLOCK_MARK[] = "__sanitizer_cov_trace_pc";

static const char SUPPORT[] =
    ".bss\n.balign 64\n.globl lfsim_counters, " COUNTERS_SYMBOL "\n.hidden lfsim_counters\n"
    "lfsim_counters:\n" COUNTERS_SYMBOL ":\n.zero 128\n"
    ".text\n.globl lfsim_save_registers\n.hidden lfsim_save_registers\nlfsim_save_registers:\n"
    "movq %rsp, lfsim_counters+16(%rip)\nmovq %rbx, lfsim_counters+24(%rip)\n"
    "movq %rbp, lfsim_counters+32(%rip)\nmovq %r12, lfsim_counters+40(%rip)\n"
    "movq %r13, lfsim_counters+48(%rip)\nmovq %r14, lfsim_counters+56(%rip)\n"
    "movq %r15, lfsim_counters+64(%rip)\nret\n";

/* A PAUSE can stand anywhere, so this keeps every register, the flags and the red zone. */
static const char COUNT_PAUSE[] =
    "leaq -128(%rsp), %rsp\npushq %rax\nmovq lfsim_counters+8(%rip), %rax\nleaq 1(%rax), %rax\n"
    "movq %rax, lfsim_counters+8(%rip)\npopq %rax\nleaq 128(%rsp), %rsp\n";

struct rewriter {
    struct text *out;
    struct assembly_findings *findings;
    int blocks, weight; /* the second is of the latest block */
    bool in_inline_assembly, in_debug_section;
    bool follows_wide_load; /* the latest call was the hook of a 16-byte atomic load */
};

static bool starts_with(const char *text, const char *start) {
    return strncasecmp(text, start, strlen(start)) == 0;
}

/* `starts` is a list of words, each followed by a space. */
static bool starts_with_any(const char *text, const char *starts) {
    for (; *starts; starts += strcspn(starts, " ") + 1)
        if (strncasecmp(text, starts, strcspn(starts, " ")) == 0)
            return true;
    return false;
}

/* In simple instructions. Moves count for nothing, since most are there for the instrumentation's
 * calls, and the runtime counts the real loads and stores. */
static int weight_of(const char *instruction) {
    instruction += *instruction == 'v';
    if (starts_with_any(instruction, "mov lea push pop call ret jmp nop endbr clt cqt "))
        return 0;
    if (starts_with_any(instruction, "div idiv sqrt "))
        return 30;
    return starts_with_any(instruction, "imul mul pmul adds addp subs subp fmadd cvt crc32 ") ? 6
                                                                                              : 1;
}

/* The compiler's own loads and stores are instrumented, and those in inline assembly are not. */
static bool is_unseen(const char *instruction, bool in_inline_assembly) {
    bool uses_memory = strchr(instruction, '(') != NULL;
    if (starts_with_any(instruction, "lock cmpxchg mfence rdtsc rdrand rdseed rdpid syscall xbegin "
                                     "umwait mwait tpause "))
        return true;
    /* The one use of the host's thread pointer that does no harm is the stack protector's. */
    if (starts_with_any(instruction, "movnt vmovnt ") ||
        (strstr(instruction, "%fs:") && !strstr(instruction, "%fs:40")))
        return true;
    if (starts_with(instruction, "xchg"))
        return uses_memory;
    return in_inline_assembly && uses_memory && !starts_with_any(instruction, "lea nop prefetch ");
}

static void end_block(struct rewriter *rewriter) {
    text_add(rewriter->out, ".set .Llfsim_weight_%d, %d\n", rewriter->blocks++, rewriter->weight);
    rewriter->weight = 0;
}

/* Its opcode is that of a NOP with a REP prefix. */
static bool is_pause(const char *instruction) {
    if (starts_with(instruction, ".byte"))
        return strcasestr(instruction, "0xf3") && strstr(instruction, "0x90") &&
               strchr(instruction, ',') == strrchr(instruction, ',');
    return starts_with(instruction, "pause") ||
           (starts_with(instruction, "rep") && strstr(instruction, "nop"));
}

static enum unseen_kind kind_of_unseen(const char *instruction) {
    if (starts_with_any(instruction, "rdtsc rdrand rdseed rdpid syscall "))
        return UNSEEN_HOST;
    return strstr(instruction, "%fs:") ? UNSEEN_HOST : UNSEEN_ACCESS;
}

static void add_instruction(struct rewriter *rewriter, const char *line, const char *instruction) {
    struct assembly_findings *findings = rewriter->findings;
    bool calls = starts_with(instruction, "call");
    if (calls && strstr(instruction, BLOCK_MARK)) {
        end_block(rewriter);
        text_add(rewriter->out, "addq $.Llfsim_weight_%d, lfsim_counters(%%rip)\n",
                 rewriter->blocks);
        return;
    }
    if (calls && strstr(instruction, "__tsan_") &&
        (strstr(instruction, "_read") || strstr(instruction, "_load")))
        text_add(rewriter->out, "call lfsim_save_registers\n");
    /* clang keeps such a load beside its hook, as a CAS whose result is unused. */
    if (rewriter->follows_wide_load && !rewriter->in_inline_assembly &&
        strstr(instruction, "cmpxchg16b")) {
        rewriter->follows_wide_load = false;
        return;
    }
    if (calls)
        rewriter->follows_wide_load = strstr(instruction, "__tsan_atomic128_load") != NULL;
    if (!*findings->unseen.text && is_unseen(instruction, rewriter->in_inline_assembly)) {
        findings->unseen = word_of("%.*s", (int)strcspn(instruction, " \t"), instruction);
        findings->unseen_kind = kind_of_unseen(instruction);
        text_add(rewriter->out, ".globl %s\n%s:\n", UNSEEN_SYMBOL, UNSEEN_SYMBOL);
    }
    rewriter->weight += weight_of(instruction);
    if (is_pause(instruction))
        text_add(rewriter->out, "%.*s%s", (int)(instruction - line), line, COUNT_PAUSE);
    else
        text_add(rewriter->out, "%s\n", line);
}

static const char *after_labels(const char *line) {
    for (;;) {
        line += strspn(line, " \t");
        size_t name = strcspn(line, " \t:\"#");
        if (line[name] != ':')
            return line;
        line += name + 1;
    }
}

static void add_statement(struct rewriter *rewriter, const char *line) {
    const char *statement = after_labels(line);
    if (starts_with_any(statement, ".section .text .data .bss "))
        rewriter->in_debug_section = strstr(statement, ".debug") != NULL;
    if (*statement && *statement != '#' && !rewriter->in_debug_section &&
        !starts_with_any(statement, ".loc .file .ident "))
        rewriter->findings->hash =
            rewriter->findings->hash * 31 +
            text_hash_bytes(statement,
                            *statement == '.' ? strlen(statement) : strcspn(statement, "#"));
    if (isalpha((unsigned char)*statement) || (rewriter->in_inline_assembly && is_pause(statement)))
        add_instruction(rewriter, line, statement);
    else
        text_add(rewriter->out, "%s\n", line);
}

/* Inline assembly may put several statements on a line. A prefix stays with what follows it. */
static void add_line(struct rewriter *rewriter, char *line) {
    const char *start = line + strspn(line, " \t");
    if (starts_with_any(start, "#APP #NO_APP "))
        rewriter->in_inline_assembly = start[1] == 'A';
    for (char *at = line; rewriter->in_inline_assembly && *at && *at != '"' && *at != '#'; at++) {
        if (*at != ';')
            continue;
        *at = '\0';
        const char *statement = after_labels(line);
        if (starts_with_any(statement, "rep lock ") && strlen(statement) <= strlen("repne")) {
            *at = ' ';
            continue;
        }
        add_statement(rewriter, line);
        line = at + 1;
    }
    add_statement(rewriter, line);
}

/* clang writes inline assembly's bytes one to a line, and a prefix may have a line of its own. */
static void join_pauses(char *assembly) {
    static const char *const SPELLINGS[] = {"\trep\n\tnop", "\trep\n\n\tnop",
                                            "\t.byte\t243\n\t.byte\t144\n"};
    static const char PAUSE[] = "\tpause\n";
    for (char *at = assembly, *end; (at = strstr(at, "#APP")) && (end = strstr(at, "#NO_APP"));
         at = end)
        for (int i = 0; i < COUNT_OF(SPELLINGS); i++)
            for (char *it;
                 (it = memmem(at, (size_t)(end - at), SPELLINGS[i], strlen(SPELLINGS[i])));)
                memcpy(memset(it, '\n', strlen(SPELLINGS[i])), PAUSE, sizeof PAUSE - 1);
}

void assembly_rewrite(char *assembly, struct text *rewritten, struct assembly_findings *findings) {
    struct rewriter rewriter = {.out = rewritten, .findings = findings};
    join_pauses(assembly);
    for (char *line; (line = strsep(&assembly, "\n"));)
        add_line(&rewriter, line);
    end_block(&rewriter);
    if (findings->files++ == 0)
        text_add(rewritten, "%s", SUPPORT);
}
