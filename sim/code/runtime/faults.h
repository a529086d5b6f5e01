/* Ends a faulty workload's run with the thread and the calls that were at fault. */
#pragma once

#include "runtime.h"

#define ADVICE_ON_WAITING                                                                          \
    ". The run was over by then; an operation that waits for another thread must return once "     \
    "lfsim_running() is false"

/* Keeps the first fault only. */
void fault_record(enum error_kind kind, int thread, struct call_chain chain, const char *format,
                  ...) PRINTF_LIKE(4);
/* Blames the current thread's hook, and does not return to the workload. */
void fail_workload(enum error_kind kind, const char *format, ...) PRINTF_LIKE(2);

/* Turns crashes into faults. */
void faults_catch(void);
/* While it is on, code that runs or blocks for seconds without an access is a fault. */
void watchdog_set(bool on);

/* Zeroed memory at a fixed address, whose pages are given when they are touched. */
void *map_at(uintptr_t address, size_t bytes);
