/* Rewrites the x86-64 assembly of an instrumented workload, so that it counts what it runs, and
 * finds the instructions that the simulator cannot see. */
#pragma once

#include "base/text.h"

enum unseen_kind {
    UNSEEN_ACCESS,
    UNSEEN_HOST /* it reads the host's clock, random numbers or thread, or calls its kernel */
};

/* Start from all zeros, and pass each of a workload's files in turn. */
struct assembly_findings {
    int files;
    uint64_t hash;      /* of the code and data, without the debugging information */
    struct word unseen; /* the first instruction that cannot be simulated, or "" */
    enum unseen_kind unseen_kind;
};

/* `assembly` is changed in the reading. */
void assembly_rewrite(char *assembly, struct text *rewritten, struct assembly_findings *findings);
