/* The hooks that a structure's operation calls. Each structure is compiled twice: for real cores,
 * and for the simulator. harness/hooks.h says what each hook is for. */
#pragma once

#ifdef LFSIM_SIMULATED
#include "simulated/hooks.h"
#else
#include "harness/hooks.h"
#endif

/* Ends the pass of a thread whose element a consumer took. It does not wait for another, since it
 * may be the only producer. Returns true. */
HOT bool hook_end_empty(struct loop_state *state) {
    hook_succeeded(state);
    return true;
}
