/* What each simulated thread does with the workload's functions, and what is counted of it. */
#pragma once

#include "runtime.h"

/* Where every thread starts. It stops after each of the stages that the server runs in turn: the
 * setup (thread 0 only), its own setup, its operations, and the check (thread 0 only). */
void thread_main(void);

void operation_count_failure(struct code_thread *thread);
void report_move(struct move move);
/* An operation has ended, or a stage has begun, so the workload is not stuck. */
void note_progress(void);

/* Notes a back-off or a sleep as it begins, so that the run can be made to outlast it. */
void operation_note_wait(ticks_t length);
/* Adds the operations that are under way to the tally, as the run ends. */
void operations_count_unfinished(void);
