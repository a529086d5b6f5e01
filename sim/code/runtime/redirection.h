/* The functions that the workload's library calls in place of the sanitizer's and the system's. */
#pragma once

struct redirection {
    const char *name; /* NULL ends a table */
    void (*function)(void);
};

#define REDIRECT(name, function)                                                                   \
    { (name), (void (*)(void))(function) }

extern const struct redirection WORKLOAD_REDIRECTIONS[], SANITIZER_REDIRECTIONS[],
    HEAP_REDIRECTIONS[], LOCK_REDIRECTIONS[], RWLOCK_REDIRECTIONS[], ONCE_REDIRECTIONS[],
    THREAD_DATA_REDIRECTIONS[], SYSTEM_REDIRECTIONS[], STRUCTURE_REDIRECTIONS[];
