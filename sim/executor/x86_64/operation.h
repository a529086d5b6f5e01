/* Reduces an instruction to what its time depends on. */
#pragma once

#include "instruction.h"

/* `varying` has a bit for each general register that will likely differ the next time. `previous`
 * is NULL at the start of the block. */
struct operation operation_of(const struct instruction *it, const struct instruction *previous,
                              uint16_t varying);

/* The same bits after the instruction. */
uint16_t varying_after(const struct instruction *it, struct operation operation, uint16_t varying);
