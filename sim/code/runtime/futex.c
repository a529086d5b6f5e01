#include "futex.h"
#include "accesses.h"
#include "scheduler.h"
#include "site_table.h"
#include "spinning.h"
#include "store_buffer.h"

#include <math.h>

/* The clocks do not start at 0, which code may take for "never". */
enum { CLOCK_START_SECONDS = 1000, NS_PER_SECOND = 1000000000 };

static double ticks_per_ns(void) {
    const struct scenario *scenario = runtime.plan.scenario;
    return (double)scenario->ticks_per_unit * code_units_per_ns(&scenario->machine);
}

static int64_t clock_ns(ticks_t time) {
    return (int64_t)fmin((double)runtime.untimed_ns + (double)time / ticks_per_ns(),
                         (double)MAX_TIME);
}

void clock_keep(ticks_t time) {
    runtime.untimed_ns = clock_ns(time);
}

/* No time passes in the setup, so there each reading moves the clock on, and a timeout can end. */
struct timespec virtual_clock(const struct code_thread *thread) {
    enum { NS_PER_UNTIMED_READING = 1000 };
    runtime.untimed_ns += runtime.simulating ? 0 : NS_PER_UNTIMED_READING;
    int64_t ns = clock_ns(thread->time);
    return (struct timespec){.tv_sec = CLOCK_START_SECONDS + ns / NS_PER_SECOND,
                             .tv_nsec = ns % NS_PER_SECOND};
}

static ticks_t time_from(ticks_t start, double seconds, long ns) {
    double time = (double)start + ceil((seconds * NS_PER_SECOND + (double)ns) * ticks_per_ns());
    return time < (double)MAX_TIME ? (ticks_t)fmax(0, time) : FOREVER;
}

ticks_t time_at(const struct timespec *instant) {
    return instant ? time_from(0, (double)instant->tv_sec - CLOCK_START_SECONDS,
                               instant->tv_nsec - runtime.untimed_ns)
                   : FOREVER;
}

ticks_t time_after(const struct timespec *length) {
    struct code_thread *thread = runtime.current;
    charge_instructions(thread);
    return length ? time_from(thread->time, (double)length->tv_sec, length->tv_nsec) : FOREVER;
}

UNCHECKED int futex_wait(uint32_t *word, uint32_t expected, ticks_t deadline,
                         const uintptr_t *frame) {
    struct code_thread *thread = enter_hook(frame);
    spin_reset(thread);
    charge_system_call(thread);
    take_turn(thread);
    store_buffer_drain(thread);
    access_load((struct access){(uintptr_t)word, sizeof *word, SITE_LOCK, true, frame});
    if (*word != expected)
        return EAGAIN;
    ticks_t began = thread->time;
    thread->futex = (uintptr_t)word;
    thread->futex_ticket = runtime.futex_tickets++;
    thread->status = THREAD_BLOCKED;
    suspend_until(thread,
                  deadline == FOREVER ? FOREVER : larger(deadline, began) + cost_of(COST_SLEEP));
    count_wait(site_of(thread, SITE_LOCK), line_at((uintptr_t)word), thread->time - began);
    thread->span.read_wait += thread->time - began;
    bool was_woken = thread->futex == 0;
    thread->futex = 0;
    return was_woken ? 0 : ETIMEDOUT;
}

int futex_wake(uint32_t *word, int most, const uintptr_t *frame) {
    struct code_thread *waker = enter_hook(frame);
    spin_reset(waker);
    store_buffer_drain(waker);
    charge_system_call(waker);
    take_turn(waker);
    for (int woken = 0;; woken++) {
        struct code_thread *first = NULL;
        for (struct code_thread *it = runtime.threads; it < runtime.threads + runtime.thread_count;
             it++)
            if (it->futex == (uintptr_t)word && (!first || it->futex_ticket < first->futex_ticket))
                first = it;
        if (!first || woken == most)
            return woken;
        first->futex = 0;
        schedule_thread(first, larger(first->time, waker->time) + cost_of(COST_WAKE));
    }
}

bool futex_wake_all(ticks_t time) {
    bool any = false;
    for (struct code_thread *it = runtime.threads; it < runtime.threads + runtime.thread_count;
         it++) {
        if (it->futex) {
            it->futex = 0;
            schedule_thread(it, time);
            any = true;
        }
    }
    return any;
}
