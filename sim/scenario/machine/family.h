/* Kinds of core, and what their instructions cost. */
#pragma once

#include <stdbool.h>

struct machine;

struct core_family {
    const char *name;
    bool is_arm;
    bool forwards_on_miss; /* a load takes a buffered store's value without having the line */
    int width;             /* instructions a cycle */
    int window;            /* entries of the reorder buffer */
    int store_buffer;
    int loads_per_cycle, stores_per_cycle, vector_units;
    /* The rest is in cycles of the core. Arithmetic is on 64 bits. */
    double load, store_forward, multiply, divide, float_add, float_multiply, float_divide;
    double mispredict;
    double atomic; /* an uncontended LOCK XADD, back to back; on Arm, an LSE atomic */
    double fence;  /* MFENCE */
    double pause;  /* on Arm, the ISB that portable code spins with */
};

/* The values of machine.family, NULL-terminated. A family's number is its index here. */
extern const char *const FAMILY_NAMES[];
enum { FAMILY_UNKNOWN };

/* Never NULL: an unknown family has the figures of a recent server core. */
const struct core_family *family_core(int family);
const struct core_family *machine_core(const struct machine *machine);
