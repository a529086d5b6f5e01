/* Loads the workload's library, and points its calls at the runtime. None of its code runs yet. */
#pragma once

#include <stdbool.h>

/* Fills in the runtime's `library`. Records a fault if it cannot. */
bool loader_load(void);
