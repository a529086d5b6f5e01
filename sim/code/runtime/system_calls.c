/* The workload's view of the operating system: clocks, sleeps and yields in virtual time, and a
 * refusal for each call that would block or start a thread for real. */
#include "faults.h"
#include "futex.h"
#include "operations.h"
#include "redirection.h"
#include "scheduler.h"
#include "spinning.h"
#include "store_buffer.h"
#include "thread_data.h"

#include <errno.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

/* From <linux/futex.h>, which not every C library's users have. */
enum {
    FUTEX_WAIT = 0,
    FUTEX_WAKE = 1,
    FUTEX_WAIT_BITSET = 9,
    FUTEX_WAKE_BITSET = 10,
    FUTEX_COMMAND_BITS = 0x7f
};

/* About as many as clock_gettime runs without entering the kernel. */
enum { INSTRUCTIONS_PER_CLOCK = 150 };

static struct timespec read_clock(const uintptr_t *frame) {
    runtime.library.counters->instructions += INSTRUCTIONS_PER_CLOCK;
    struct code_thread *thread = enter_hook(frame);
    spin_reset(thread);
    return virtual_clock(thread);
}

static int get_time(clockid_t clock, struct timespec *now) {
    (void)clock;
    *now = read_clock(HOOK_FRAME);
    return 0;
}

static int get_c11_time(struct timespec *now, int base) {
    *now = read_clock(HOOK_FRAME);
    return base;
}

static int get_time_of_day(struct timeval *day) {
    struct timespec now = read_clock(HOOK_FRAME);
    *day = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
    return 0;
}

static time_t get_seconds(time_t *result) {
    time_t now = read_clock(HOOK_FRAME).tv_sec;
    if (result)
        *result = now;
    return now;
}

static clock_t get_clock(void) {
    struct timespec now = read_clock(HOOK_FRAME);
    return now.tv_sec * CLOCKS_PER_SEC + now.tv_nsec / (1000000000 / CLOCKS_PER_SEC);
}

/* Each thread has a core of its own, so a yield only costs its system call. */
static int yield(void) {
    struct code_thread *thread = enter_hook(HOOK_FRAME);
    charge_system_call(thread);
    return 0;
}

static int sleep_until(ticks_t end, const uintptr_t *frame) {
    struct code_thread *thread = enter_hook(frame);
    if (!runtime.simulating)
        return 0;
    thread->status = THREAD_BLOCKED;
    if (end != FOREVER) {
        end = larger(end, thread->time) + cost_of(COST_SLEEP);
        operation_note_wait(end - thread->time);
    }
    suspend_until(thread, end);
    return 0;
}

static int sleep_for(const struct timespec *length) {
    return sleep_until(time_after(length), HOOK_FRAME);
}

static int sleep_on_clock(clockid_t clock, int flags, const struct timespec *time) {
    (void)clock;
    return sleep_until(flags & TIMER_ABSTIME ? time_at(time) : time_after(time), HOOK_FRAME);
}

static int sleep_microseconds(unsigned count) {
    return sleep_until(time_after(&(struct timespec){.tv_nsec = 1000L * count}), HOOK_FRAME);
}

static int sleep_seconds(unsigned count) {
    return sleep_until(time_after(&(struct timespec){.tv_sec = count}), HOOK_FRAME);
}

static void refuse(const char *name) {
    fail_workload(
        ERROR_INPUT,
        "it calls %s, which is not simulated. lfsim starts the threads itself, and they can wait "
        "on atomics, on pthread's mutexes, condition variables, reader-writer and spin locks, on "
        "semaphores and futexes, and by sleeping. `hwbench` can run the code as it is",
        name);
}

static long system_call(long number, uint32_t *word, int operation, uint32_t value,
                        const struct timespec *timeout) {
    int command = operation & FUTEX_COMMAND_BITS;
    if (number == SYS_gettid)
        return thread_data_id();
    if (number == SYS_futex && (command == FUTEX_WAKE || command == FUTEX_WAKE_BITSET))
        return futex_wake(word, (int)value, HOOK_FRAME);
    if (number != SYS_futex || (command != FUTEX_WAIT && command != FUTEX_WAIT_BITSET))
        refuse(word_of("syscall(%ld)", number).text);
    int failure = futex_wait(
        word, value, command == FUTEX_WAIT ? time_after(timeout) : time_at(timeout), HOOK_FRAME);
    if (failure)
        errno = failure;
    return failure ? -1 : 0;
}

/* Programs seed their generators with it, so it must not be the real one. */
static int process_id(void) {
    return FIRST_THREAD_ID;
}

static int cpu_count(void) {
    return runtime.thread_count;
}

static long configuration(int name) {
    return name == _SC_NPROCESSORS_ONLN || name == _SC_NPROCESSORS_CONF ? cpu_count()
                                                                        : sysconf(name);
}

/* These draw from the scenario's seed, and a loop that draws is not one that merely spins. */
static long draw_number(void) {
    spin_reset(runtime.current);
    return (long)(stream_next(&runtime.library_stream) >> 33);
}

static uint32_t draw_word(void) {
    spin_reset(runtime.current);
    return (uint32_t)(stream_next(&runtime.library_stream) >> 32);
}

static ssize_t draw_bytes(unsigned char *bytes, size_t count) {
    for (size_t i = 0; i < count; i++)
        bytes[i] = (unsigned char)draw_number();
    return (ssize_t)count;
}

static int draw_entropy(unsigned char *bytes, size_t count) {
    draw_bytes(bytes, count);
    return 0;
}

static void end_process(int status) {
    fail_workload(ERROR_RUNTIME,
                  "it ended the process with status %d; return from the operation instead", status);
}

/* The workload's process ends without running destructors, and the machine places the threads. */
static int ignore_call(void) {
    return 0;
}

/* clang-format off */
#define EACH_REFUSED(X)                                                                            \
    X(pthread_create) X(pthread_join) X(pthread_exit) X(pthread_kill) X(thrd_create) X(thrd_exit)  \
    X(GOMP_parallel) X(swapcontext) X(fork) X(vfork) X(system) X(popen) X(posix_spawn) X(waitpid)  \
    X(wait) X(poll) X(ppoll) X(select) X(pselect) X(epoll_wait) X(epoll_pwait) X(accept)           \
    X(connect) X(recv) X(recvfrom) X(recvmsg) X(pause) X(sigwait) X(sigsuspend) X(flock)           \
    X(eventfd_read)
/* clang-format on */

#define DEFINE_REFUSAL(name)                                                                       \
    static void refuse_##name(void) {                                                              \
        refuse(#name);                                                                             \
    }
#define REFUSAL_ROW(name) REDIRECT(#name, refuse_##name),
EACH_REFUSED(DEFINE_REFUSAL)

/* A setup may read its input, but an operation that reads may wait for another thread. */
static ssize_t read_file(int file, void *bytes, size_t count) {
    if (runtime.counting)
        refuse("read");
    return read(file, bytes, count);
}

const struct redirection SYSTEM_REDIRECTIONS[] = {
    EACH_REFUSED(REFUSAL_ROW) REDIRECT("read", read_file),
    REDIRECT("clock_gettime", get_time),
    REDIRECT("timespec_get", get_c11_time),
    REDIRECT("gettimeofday", get_time_of_day),
    REDIRECT("time", get_seconds),
    REDIRECT("clock", get_clock),
    REDIRECT("sched_yield", yield),
    REDIRECT("thrd_yield", yield),
    REDIRECT("nanosleep", sleep_for),
    REDIRECT("thrd_sleep", sleep_for),
    REDIRECT("clock_nanosleep", sleep_on_clock),
    REDIRECT("usleep", sleep_microseconds),
    REDIRECT("sleep", sleep_seconds),
    REDIRECT("syscall", system_call),
    REDIRECT("get_nprocs", cpu_count),
    REDIRECT("sysconf", configuration),
    REDIRECT("rand", draw_number),
    REDIRECT("random", draw_number),
    REDIRECT("arc4random", draw_word),
    REDIRECT("__wrap__ZNSt13random_device9_M_getvalEv", draw_word),
    REDIRECT("getpid", process_id),
    REDIRECT("getrandom", draw_bytes),
    REDIRECT("getentropy", draw_entropy),
    REDIRECT("exit", end_process),
    REDIRECT("_exit", end_process),
    REDIRECT("_Exit", end_process),
    REDIRECT("quick_exit", end_process),
    REDIRECT("__cxa_atexit", ignore_call),
    REDIRECT("pthread_setaffinity_np", ignore_call),
    REDIRECT("sched_setaffinity", ignore_call),
    REDIRECT("pthread_setname_np", ignore_call),
    {0},
};
