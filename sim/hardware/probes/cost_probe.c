#include "cost_probe.h"

#include "record/statistics.h"

#include <linux/futex.h>
#include <math.h>
#include <sched.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { TRIES = 41, WAKES = 3 * TRIES, SLICES = 7, SLEEP_NS = 1000, FALL_ASLEEP_NS = 50000 };

struct cost_probe {
    alignas(LINE_PAIR) atomic_int wakes; /* the futex: how many there have been */
    alignas(LINE_PAIR) atomic_int answers;
    uint64_t woke_at;
    alignas(LINE_PAIR) atomic_int turn; /* while the two share a CPU */
    atomic_bool slices_are_timed;
    int cpus[2];
    pid_t second;  /* the thread that is woken and moved */
    bool is_moved; /* every move succeeded */
    struct prober *prober;
    double *ticks;
};

static void sleep_briefly(void) {
    nanosleep(&(struct timespec){.tv_nsec = SLEEP_NS}, NULL);
}

static void yield(void) {
    sched_yield();
}

static double time_call(void (*call)(void), struct platform platform) {
    double times[TRIES];
    for (int i = 0; i < TRIES; i++) {
        uint64_t began = timer_stamp();
        call();
        times[i] = (double)(timer_stamp() - began) - platform.stamp_ticks;
    }
    return fmax(0, statistics_median(times, TRIES));
}

static void move_second(struct cost_probe *probe, int member) {
    probe->is_moved &= thread_confine(probe->second, &probe->cpus[member], 1) == 0;
}

static void answer_wakes(struct cost_probe *probe) {
    for (int i = 0; i < WAKES; i++) {
        while (probe->wakes == i)
            syscall(SYS_futex, &probe->wakes, FUTEX_WAIT_PRIVATE, i, NULL, NULL, 0);
        probe->woke_at = timer_stamp();
        probe->answers++;
    }
}

struct wake_times {
    double call, until_running;
};

/* Wakes the second thread on that member's CPU. It yields, since that CPU may be its own. */
static struct wake_times time_wake(struct cost_probe *probe, int member) {
    uint64_t patience = (uint64_t)(FALL_ASLEEP_NS * probe->prober->platform.ticks_per_ns);
    for (uint64_t began = timer_read(); timer_read() - began < patience;)
        sched_yield();
    move_second(probe, member);
    uint64_t began = timer_stamp();
    int wakes = ++probe->wakes;
    syscall(SYS_futex, &probe->wakes, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
    uint64_t returned = timer_stamp();
    while (probe->answers != wakes)
        if (member == 0)
            sched_yield();
    return (struct wake_times){(double)(returned - began),
                               (double)(int64_t)(probe->woke_at - began)};
}

/* A move is what a wake takes longer when the thread last ran on another CPU. A call that outlasts
 * its wake is left out: a virtual machine's host has run the two CPUs in turn. */
static void time_wakes(struct cost_probe *probe) {
    static const double ASSUMED_CALL_SHARE = 0.3;
    double calls[TRIES], wakes[TRIES], moved[TRIES];
    int call_count = 0;
    for (int i = 0; i < TRIES; i++) {
        struct wake_times times = time_wake(probe, 1);
        if (times.call < times.until_running)
            calls[call_count++] = times.call;
        wakes[i] = times.until_running;
        time_wake(probe, 0);
        moved[i] = time_wake(probe, 1).until_running;
    }
    probe->ticks[COST_WAKE] = fmax(0, statistics_median(wakes, TRIES));
    probe->ticks[COST_WAKE_CALL] = call_count > 0 ? statistics_median(calls, call_count)
                                                  : ASSUMED_CALL_SHARE * probe->ticks[COST_WAKE];
    probe->ticks[COST_MOVE] = fmax(0, statistics_median(moved, TRIES) - probe->ticks[COST_WAKE]);
}

/* Both threads call it, on one CPU. Returns the time of a yield that switches to the other. */
static double take_turns(struct cost_probe *probe, int id) {
    double times[TRIES];
    for (int i = 0; i < TRIES; i++) {
        uint64_t began = timer_stamp();
        while (probe->turn % 2 != id)
            sched_yield();
        probe->turn++;
        times[i] = (double)(timer_stamp() - began) / 2;
    }
    return statistics_median(times, TRIES);
}

/* While both threads spin on one CPU, a slice is this one's time between two long gaps. NaN if the
 * scheduler does not alternate them. */
static double time_slice(struct platform platform) {
    const double long_gap = 3e5 * platform.ticks_per_ns, patience = 1e9 * platform.ticks_per_ns;
    double slices[SLICES];
    int count = 0;
    for (uint64_t began = timer_read(), last = began, resumed = 0;
         count < SLICES && (double)(last - began) < patience;) {
        uint64_t now = timer_read();
        if ((double)(now - last) > long_gap) {
            if (resumed)
                slices[count++] = (double)(last - resumed);
            resumed = now;
        }
        last = now;
    }
    return count > 0 ? statistics_median(slices, count) : NAN;
}

static void time_sharing(struct cost_probe *probe) {
    move_second(probe, 0);
    probe->ticks[COST_SWITCH] = fmax(0, take_turns(probe, 0) - probe->ticks[COST_YIELD]);
    probe->ticks[COST_SLICE] = time_slice(probe->prober->platform);
    move_second(probe, 1);
    probe->slices_are_timed = true;
    if (!probe->is_moved)
        probe->ticks[COST_SWITCH] = probe->ticks[COST_SLICE] = probe->ticks[COST_MOVE] = NAN;
}

static void time_costs(void *context, int id) {
    struct cost_probe *probe = context;
    struct platform platform = probe->prober->platform;
    if (id < COUNT_OF(probe->cpus))
        probe->cpus[id] = sched_getcpu();
    if (id == 1)
        probe->second = gettid();
    team_barrier(probe->prober->team);
    if (id == 1) {
        answer_wakes(probe);
        take_turns(probe, 1);
        while (!probe->slices_are_timed)
            continue;
    }
    if (id != 0)
        return;
    for (int cost = 0; cost < CODE_COSTS; cost++)
        probe->ticks[cost] = NAN;
    probe->ticks[COST_CYCLE] = probe_turn(platform, false) / MULTIPLY_CYCLES;
    probe->ticks[COST_PAUSE] = probe_turn(platform, true);
    probe->ticks[COST_MEMORY] = probe_memory(probe->prober);
    probe->ticks[COST_YIELD] = time_call(yield, platform);
    probe->ticks[COST_SLEEP] =
        fmax(0, time_call(sleep_briefly, platform) - SLEEP_NS * platform.ticks_per_ns);
    time_wakes(probe);
    time_sharing(probe);
}

bool probe_costs(struct prober *prober, struct cpu_pair pair, double ticks[CODE_COSTS],
                 struct error *error) {
    struct cost_probe probe = {.is_moved = true, .prober = prober, .ticks = ticks};
    team_put_first(prober->team, (int[]){pair.first, pair.second}, 2);
    bool ok = team_run(prober->team, time_costs, &probe, error);
    team_put_first(prober->team, NULL, 0);
    return ok;
}
