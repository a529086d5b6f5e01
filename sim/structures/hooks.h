/* The hooks that a structure's operation calls. Each structure is compiled twice: for real cores,
 * and for the simulator. harness/hooks.h says what each hook is for. */
#pragma once

#ifdef LFSIM_SIMULATED
#include "simulated/hooks.h"
#else
#include "harness/hooks.h"
#endif
