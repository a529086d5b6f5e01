/* What each simulated thread has of its own: its identity, its thread-local variables, its keys'
 * values and what runs when it exits. */
#pragma once

#include "runtime.h"

enum { FIRST_THREAD_ID = 1000 };

void thread_data_start(void);
void thread_data_run_destructors(const struct code_thread *thread);
/* What gettid gives the current thread. */
int thread_data_id(void);
