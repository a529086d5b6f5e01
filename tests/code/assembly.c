#include "support/support.h"

#include "code/assembly.h"

#include <stdlib.h>

SUITE(assembly);

/* `rewritten` may be NULL. */
static struct assembly_findings rewrite(const char *assembly, struct text *rewritten) {
    struct assembly_findings findings = {0};
    struct text unused = {0};
    char *copy = duplicate(assembly);
    assembly_rewrite(copy, rewritten ? rewritten : &unused, &findings);
    free(copy);
    text_free(&unused);
    return findings;
}

Test(assembly, only_instructions_that_hide_something_are_found) {
    static const char *const CASES[][2] = {
        {"\tlock xaddq %rax, (%rdi)\n", "lock"},
        {"#APP\n1: nop; lock; incq (%rdi)\n#NO_APP\n", "lock"},
        {"#APP\n\tmovq (%rdi), %rax\n#NO_APP\n", "movq"},
        {"\txchgq %rax, (%rdi)\n", "xchgq"},
        {"\tmfence\n", "mfence"},
        {"\trdtsc\n", "rdtsc"},
        {"\tmovq %fs:0, %rax\n", "movq"},
        {"\tvmovntdq %ymm0, (%rdi)\n", "vmovntdq"},
        {"\tcallq __tsan_atomic128_load\n\tcallq other\n\tlock cmpxchg16b (%rdi)\n", "lock"},
        {"\tcallq __tsan_atomic128_load\n\tlock cmpxchg16b (%rdi)\n", ""},
        {"\tmovq (%rdi), %rax\n\txchgq %rax, %rbx\n\tmovq %fs:40, %rax\n", ""},
        {"#APP\n\tprefetchw (%rdi)\n#NO_APP\n", ""},
        {"lock_word:\n\t.string \"lock; xchg (a)\"\n", ""}};
    for (int i = 0; i < COUNT_OF(CASES); i++) {
        struct assembly_findings findings = rewrite(CASES[i][0], NULL);
        cr_assert_str_eq(findings.unseen.text, CASES[i][1], "in %s", CASES[i][0]);
    }
}

Test(assembly, a_block_weighs_what_it_computes) {
    struct text rewritten = {0};
    rewrite("\tcall __sanitizer_cov_trace_pc@PLT\n\tmovq %rax, %rbx\n\taddq $1, %rax\n"
            "\timulq %rax, %rax\n\tcall __sanitizer_cov_trace_pc@PLT\n\tidivq %rcx\n",
            &rewritten);
    cr_assert(strstr(text_view(&rewritten), ".set .Llfsim_weight_1, 7\n"));
    cr_assert(strstr(text_view(&rewritten), ".set .Llfsim_weight_2, 30\n"));
    cr_assert(!strstr(text_view(&rewritten), "__sanitizer_cov_trace_pc"));
    text_free(&rewritten);
}

Test(assembly, the_hash_follows_the_code_and_not_its_place) {
    uint64_t hash = rewrite("\t.file \"a.c\"\n\t.loc 1 5\n\taddq $1, %rax\n", NULL).hash;
    cr_assert(hash == rewrite("\t.file \"b.c\"\n\t.loc 1 9\n\taddq $1, %rax\n"
                              "\t.section .debug_str\n\t.string \"/home\"\n",
                              NULL)
                          .hash);
    cr_assert(hash != rewrite("\t.file \"a.c\"\n\t.loc 1 5\n\taddq $2, %rax\n", NULL).hash);
}
