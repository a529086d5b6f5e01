/* What a workload that is compiled for the simulator shares with the runtime. */
#pragma once

#include <stdint.h>

/* The workload's code, heap and stacks are at fixed addresses, so that code which hashes a pointer
 * behaves the same in every run. ThreadSanitizer leaves only low addresses free. */
#ifdef LOW_ADDRESSES
#define LIBRARY_ADDRESS UINT64_C(0x2000000000)
#else
#define LIBRARY_ADDRESS UINT64_C(0x200000000000)
#endif

enum { SAVED_WORDS = 7 };

/* The instrumented code writes these, and assembly.c knows their offsets. */
struct code_counters {
    int64_t instructions; /* weighted, since the runtime last took them */
    int64_t pauses;
    /* As the latest load began: the stack pointer, and then the registers that a call preserves. */
    uintptr_t registers[SAVED_WORDS];
};

#define COUNTERS_SYMBOL "lfsim_counters_exported"
/* Marks the first instruction that the simulator could not see. */
#define UNSEEN_SYMBOL "lfsim_unseen_instruction"

/* The tag of the library's constructors is changed to this one, which the system's loader ignores.
 * The runtime calls them itself, once it has redirected the library's calls. */
enum { DT_DELAYED_INIT_ARRAY = 0x6000c0de };
