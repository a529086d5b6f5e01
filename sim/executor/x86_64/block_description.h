/* Reduces a block's instructions to what their time depends on. */
#pragma once

#include "instruction.h"

/* Fills an operation for each instruction. The block points to them. */
struct block block_describe(const struct instruction *instructions, int count,
                            struct operation *operations);
