/* The program that the executor runs for a workload. It loads the workload's library, as hwbench
 * does, and gives it threads. The simulator does the work, the waits and the counting. */
#include "../../executor/workload/harness_calls.h"
#include "../../include/lfsim/workload.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define EXPORTED __attribute__((visibility("default")))

static const char LIBRARY[] = "/proc/self/fd/4";

/* A workload's calls take no context, so these are global. */
EXPORTED struct harness_flags lfsim_harness_flags;
static _Thread_local int group;
static struct {
    void (*thread_setup)(int thread);
    void (*operation)(int thread);
} workload;

void lfsim_parallel_work(void) {
    harness_call(CALL_PARALLEL_WORK, 0, 0);
}

void lfsim_critical_work(void) {
    harness_call(CALL_CRITICAL_WORK, 0, 0);
}

bool lfsim_backoff(int failures) {
    return harness_call(CALL_BACKOFF, failures, 0);
}

int lfsim_group(void) {
    return group;
}

bool lfsim_running(void) {
    return lfsim_harness_flags.is_running;
}

static intptr_t bits_of(double value) {
    intptr_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

double lfsim_parameter(const char *name, double otherwise) {
    intptr_t bits = harness_call(CALL_PARAMETER, (intptr_t)name, bits_of(otherwise));
    memcpy(&otherwise, &bits, sizeof otherwise);
    return otherwise;
}

/* <lfsim/backoff.h> calls these two. */
EXPORTED void lfsim_simulated_spin(double ns);
EXPORTED void lfsim_count_give_up(void);

void lfsim_simulated_spin(double ns) {
    harness_call(CALL_SPIN, bits_of(ns), 0);
}

void lfsim_count_give_up(void) {
    harness_call(CALL_GIVE_UP, 0, 0);
}

static void *run_thread(void *argument) {
    int id = (int)(intptr_t)argument;
    void (*operation)(int) = workload.operation;
    group = (int)harness_call(CALL_BEGIN_THREAD, id, 0);
    if (workload.thread_setup)
        workload.thread_setup(id);
    harness_call(CALL_START, 0, 0);
    do
        operation(id);
    while (harness_call(CALL_END_OPERATION, 0, 0));
    return NULL;
}

static void refuse(const char *format, const char *detail) {
    char reason[800];
    snprintf(reason, sizeof reason, format, detail);
    harness_call(CALL_CANNOT_LOAD, (intptr_t)reason, 0);
}

static void *load_library(void) {
    static const char UNDEFINED[] = "undefined symbol: ";
    void *library = dlopen(LIBRARY, RTLD_NOW | RTLD_LOCAL);
    const char *reason = library ? "" : dlerror(), *missing = strstr(reason, UNDEFINED);
    if (missing)
        refuse("%s is used and never defined; add its source file or its library to --cflags",
               missing + strlen(UNDEFINED));
    if (!library)
        refuse("cannot be loaded: %s; add any missing source file or library to --cflags",
               strncmp(reason, LIBRARY, strlen(LIBRARY)) == 0 ? reason + strlen(LIBRARY) + 2
                                                              : reason);
    workload.thread_setup = (void (*)(int))dlsym(library, "lfsim_thread_setup");
    workload.operation = (void (*)(int))dlsym(library, "lfsim_operation");
    if (!workload.operation)
        refuse(
            "it does not define %s; include <lfsim/workload.h>, and see `lfsim init --code FILE`",
            "lfsim_operation");
    return library;
}

// NOLINTBEGIN(performance-no-int-to-ptr)
static void run_threads(int count) {
    pthread_t threads[count];
    /* A large frame must not step over the guard into the next thread's stack. */
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setguardsize(&attributes, 1 << 20);
    for (int id = 0; id < count; id++) {
        int error = pthread_create(&threads[id], &attributes, run_thread, (void *)(intptr_t)id);
        if (error)
            refuse("cannot start a thread: %s", strerror(error));
    }
    for (intptr_t condition; (condition = harness_call(CALL_CONDITION_TO_SIGNAL, 0, 0));)
        pthread_cond_broadcast((pthread_cond_t *)condition);
    for (int id = 0; id < count; id++)
        pthread_join(threads[id], NULL);
}
// NOLINTEND(performance-no-int-to-ptr)

int main(void) {
    int threads = (int)harness_call(CALL_BEGIN, (intptr_t)&lfsim_harness_flags, 0);
    void *library = load_library();
    void (*setup)(int) = (void (*)(int))dlsym(library, "lfsim_setup");
    bool (*check)(int64_t) = (bool (*)(int64_t))dlsym(library, "lfsim_check");
    if (setup)
        setup(threads);
    run_threads(threads);
    int64_t operations = harness_call(CALL_OPERATIONS, 0, 0);
    bool passed = !check || check(operations);
    fflush(stdout);
    harness_call(passed ? CALL_END : CALL_CHECK_FAILED, (intptr_t)check, 0);
    _exit(EXIT_SUCCESS);
}
