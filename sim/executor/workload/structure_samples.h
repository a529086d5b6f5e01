/* What the shipped structures call beyond <lfsim/workload.h>, so that a run of any length fits in
 * bounded memory. When one runs empty, the passes under way end while new ones wait. The structure
 * is then checked and refilled in no time, and its lines leave every cache.
 *
 * CALL_STRUCTURE_START (options) fills in the options, and CALL_STRUCTURE_GROUP (thread) returns
 * the thread's group. CALL_STRUCTURE_MEMORY (address, size) names each arena, in ascending order.
 * If CALL_STRUCTURE_IS_PLAIN (thread), no time passes from the end of a pass to CALL_BEGIN_TIMING.
 * CALL_END_PASS (whether it ran empty) returns an enum pass_ending. After PASS_REFILL the thread
 * checks and refills the structure, and gives the check's result to CALL_END_REFILL. */
#pragma once

#include "executor/process.h"

void structure_samples_take_call(struct process *process, struct guest_thread *thread);
