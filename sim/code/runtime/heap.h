/* The workload's malloc. Its addresses are the same in every run, and its traffic is like glibc's:
 * blocks have an 8-byte header and are 16 bytes apart, a thread keeps a few freed blocks of each
 * size, and the rest go back to the thread that made them through an atomic list. */
#pragma once

#include "runtime.h"

void heap_start(void);
void heap_stop(void);
/* The index of the site that last allocated the line at that address. */
uintptr_t heap_site_of(uintptr_t address);
