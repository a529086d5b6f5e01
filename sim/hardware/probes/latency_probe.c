#include "latency_probe.h"

#include "structures/harness/arena.h"
#include "structures/harness/worker.h"

#include "record/statistics.h"

#include <math.h>
#include <stdlib.h>

const char *const ACCESS_NAMES[ACCESS_COUNT] = {"read_own",
                                                "cas_own",
                                                "read_modified",
                                                "cas_modified",
                                                "read_shared",
                                                "cas_shared",
                                                "cas_after_other_read",
                                                "cas_after_own_read",
                                                "cas_then_read",
                                                "cas_back_to_back",
                                                "handoff",
                                                "read_behind_read"};

/* Lines are a little over a page apart, so that they fall in different cache sets and no prefetcher
 * fetches the next one. */
struct probe_line {
    alignas(LINE_PAIR) _Atomic uintptr_t value;
    char padding[4096];
};

enum { LINES = 256, BATCH = 16, BATCHES = 12, PING_PONG_LINES = 5 };
/* Round trips on each line: to tell regimes apart around every sample, and for a calibration. */
enum { QUICK_EXCHANGES = 16, EXCHANGES = 64 };

bool prober_start(struct team *team, struct platform platform, struct prober *prober,
                  struct error *error) {
    *prober = (struct prober){
        team, platform,
        arena_new((size_t)(LINES + PING_PONG_LINES * PAIRS_PER_GROUP) * sizeof(struct probe_line)),
        0};
    return prober->lines || FAILED(error, "not enough memory for the probes' cache lines");
}

void prober_free(struct prober *prober) {
    arena_free(prober->lines);
}

/* Two threads take turns to increment a counter by CAS. Returns the time of one hand-off, as the
 * median over several lines. Only the result of the thread that goes first is used. */
static double ping_pong(const struct prober *prober, int pair, bool goes_first,
                        uintptr_t exchanges) {
    double times[PING_PONG_LINES];
    for (int i = 0; i < PING_PONG_LINES; i++) {
        _Atomic uintptr_t *counter =
            &prober->lines[(size_t)(PING_PONG_LINES * pair + i) + prober->round % LINES].value;
        uint64_t began = 0;
        for (uintptr_t count = !goes_first; count <= 2 * exchanges + 2; count += 2) {
            uintptr_t next = count == 2 * exchanges + 2 ? 0 : count + 1;
            for (uintptr_t expected = count;
                 !atomic_compare_exchange_weak(counter, &expected, next);)
                expected = count;
            began = count == 2 ? timer_read() : began;
        }
        times[i] = (double)(timer_read() - began) / (double)(2 * exchanges);
    }
    return statistics_median(times, PING_PONG_LINES);
}

struct handoff_probe {
    const struct prober *prober;
    int pairs;
    double ticks[PAIRS_PER_GROUP];
};

static void ping_pong_pairs(void *context, int id) {
    struct handoff_probe *probe = context;
    if (id >= 2 * probe->pairs)
        return;
    double ticks = ping_pong(probe->prober, id / 2, id % 2 == 0, QUICK_EXCHANGES);
    if (id % 2 == 0)
        probe->ticks[id / 2] = ticks;
}

/* Runs the task with these members numbered from 0. */
static bool run_on(struct team *team, const int *members, int count,
                   void (*task)(void *context, int id), void *context, struct error *error) {
    team_put_first(team, members, count);
    bool ok = team_run(team, task, context, error);
    team_put_first(team, NULL, 0);
    return ok;
}

bool probe_handoff(struct prober *prober, const struct pair_group *group, double *ticks,
                   struct error *error) {
    struct handoff_probe probe = {prober, .pairs = group->count};
    int members[2 * PAIRS_PER_GROUP];
    for (int i = 0; i < 2 * group->count; i++)
        members[i] = i % 2 ? group->pairs[i / 2].second : group->pairs[i / 2].first;
    prober->round += PING_PONG_LINES;
    bool ok = run_on(prober->team, members, 2 * group->count, ping_pong_pairs, &probe, error);
    *ticks = statistics_mean(probe.ticks, group->count);
    return ok;
}

/* Each access's address depends on the result of the one before it, so they cannot overlap. The
 * lines hold 0 throughout. */
static double time_batch(struct probe_line *const *batch, bool cas) {
    uintptr_t zero = 0;
    uint64_t began = timer_stamp();
    for (int i = 0; i < BATCH; i++) {
        _Atomic uintptr_t *value = (_Atomic uintptr_t *)((char *)&batch[i]->value + zero);
        zero = zero_after(cas ? atomic_compare_exchange_strong(value, &zero, 0)
                              : atomic_load_explicit(value, memory_order_relaxed));
    }
    return (double)(timer_stamp() - began);
}

/* Each pair of a CAS and a read waits for the pair before it. The time is doubled, so that it is
 * that of BATCH pairs. */
static double time_cas_then_read(struct probe_line *const *batch, double stamp_ticks) {
    uintptr_t zero = 0;
    uint64_t began = timer_stamp();
    for (int i = 0; i < BATCH; i += 2) {
        _Atomic uintptr_t *first = (_Atomic uintptr_t *)((char *)&batch[i]->value + zero),
                          *second = (_Atomic uintptr_t *)((char *)&batch[i + 1]->value + zero);
        uintptr_t expected = 0;
        bool swapped = atomic_compare_exchange_strong(first, &expected, 0);
        zero = zero_after(swapped + atomic_load_explicit(second, memory_order_relaxed));
    }
    return 2 * ((double)(timer_stamp() - began) - stamp_ticks);
}

static double time_back_to_back(const struct prober *prober) {
    enum { COUNT = 128 };
    _Atomic uintptr_t *value = &prober->lines[prober->round % LINES].value;
    double times[BATCHES];
    for (int turn = 0; turn < BATCHES; turn++) {
        uint64_t began = timer_stamp();
        for (int i = 0; i < COUNT; i++)
            atomic_compare_exchange_strong(value, &(uintptr_t){0}, 0);
        times[turn] = ((double)(timer_stamp() - began) - prober->platform.stamp_ticks) / COUNT;
    }
    return fmax(0, statistics_median(times, BATCHES));
}

/* Triangular numbers: all different, and with no constant stride. */
static void choose_batch(const struct prober *prober, int turn, struct probe_line **batch) {
    for (unsigned i = 0; i < BATCH; i++)
        batch[i] =
            &prober
                 ->lines[(prober->round + (unsigned)turn / 3 * 61 + i * (i + 1) / 2 * 37) % LINES];
}

/* Data that is in no cache is large, so the lines are spread over more pages than a TLB holds. */
double probe_memory(const struct prober *prober) {
    enum { SPREAD_LINES = 1 << 15, STRIDE = 20253 };
    struct probe_line *lines = arena_new(SPREAD_LINES * sizeof *lines);
    double times[16 * BATCHES];
    if (!lines)
        return NAN;
    for (size_t i = 0; i < SPREAD_LINES; i++)
        arena_evict(&lines[i], LINE_BYTES);
    for (size_t turn = 0; turn < COUNT_OF(times); turn++) {
        struct probe_line *batch[BATCH];
        for (size_t i = 0; i < BATCH; i++)
            batch[i] = &lines[(turn * BATCH + i) * STRIDE % SPREAD_LINES];
        times[turn] = (time_batch(batch, false) - prober->platform.stamp_ticks) / BATCH;
    }
    arena_free(lines);
    return fmax(0, statistics_median(times, COUNT_OF(times)));
}

enum role { ROLE_NOBODY = -1, ROLE_MEASURER, ROLE_OTHER, ROLE_THIRD };

/* Which thread writes the lines, and which then read them in turn, before the measuring thread
 * makes its access. A first read may take a written line exclusively, so two reads are needed to be
 * sure that it is shared. */
static const struct {
    enum role writer, readers[2];
    bool cas;
} PREPARATIONS[CAS_BACK_TO_BACK] = {
    [READ_OWN] = {ROLE_MEASURER, {ROLE_NOBODY, ROLE_NOBODY}, false},
    [CAS_OWN] = {ROLE_MEASURER, {ROLE_NOBODY, ROLE_NOBODY}, true},
    [READ_MODIFIED] = {ROLE_OTHER, {ROLE_NOBODY, ROLE_NOBODY}, false},
    [CAS_MODIFIED] = {ROLE_OTHER, {ROLE_NOBODY, ROLE_NOBODY}, true},
    [READ_SHARED] = {ROLE_OTHER, {ROLE_THIRD, ROLE_OTHER}, false},
    [CAS_SHARED] = {ROLE_MEASURER, {ROLE_OTHER, ROLE_MEASURER}, true},
    [CAS_AFTER_OTHER_READ] = {ROLE_MEASURER, {ROLE_OTHER, ROLE_NOBODY}, true},
    [CAS_AFTER_OWN_READ] = {ROLE_OTHER, {ROLE_MEASURER, ROLE_NOBODY}, true},
    [CAS_THEN_READ] = {ROLE_OTHER, {ROLE_NOBODY, ROLE_NOBODY}, true},
};

struct access_probe {
    alignas(LINE_PAIR) atomic_uint arrivals;
    alignas(LINE_PAIR) const struct prober *prober;
    unsigned roles; /* how many members take part */
    double *ticks;
    uint64_t first_deadline;
    alignas(LINE_PAIR) double read_times[2][BATCH]; /* of the measurer and the other */
};

/* A barrier for the members that have a role. The team's would cost far more than the accesses on
 * a large machine. */
static void await_roles(struct access_probe *probe) {
    unsigned all = (probe->arrivals++ / probe->roles + 1) * probe->roles;
    while (atomic_load_explicit(&probe->arrivals, memory_order_acquire) < all)
        cpu_pause();
}

static double time_access(struct access_probe *probe, enum access access, int role) {
    const struct prober *prober = probe->prober;
    double times[BATCHES] = {0};
    for (int turn = 0; turn < BATCHES; turn++) {
        struct probe_line *batch[BATCH];
        choose_batch(prober, turn, batch);
        if (role == PREPARATIONS[access].writer)
            time_batch(batch, true);
        await_roles(probe);
        for (int i = 0; i < COUNT_OF(PREPARATIONS->readers); i++) {
            if (role == PREPARATIONS[access].readers[i])
                time_batch(batch, false);
            await_roles(probe);
        }
        if (role == ROLE_MEASURER && access == CAS_THEN_READ)
            times[turn] = time_cas_then_read(batch, prober->platform.stamp_ticks) / BATCH;
        else if (role == ROLE_MEASURER)
            times[turn] =
                (time_batch(batch, PREPARATIONS[access].cas) - prober->platform.stamp_ticks) /
                BATCH;
        await_roles(probe);
    }
    return fmax(0, statistics_median(times, BATCHES));
}

/* The readers, a bit for each role, read each line at the same tick of the timer. Before that only
 * the third has the lines, and may share them. */
static void read_on_deadlines(struct access_probe *probe, struct probe_line *const *batch,
                              unsigned readers, int role) {
    enum { NS_BETWEEN_READS = 2000 };
    uint64_t interval = (uint64_t)(NS_BETWEEN_READS * probe->prober->platform.ticks_per_ns);
    if (role == (reads_are_exclusive(probe->ticks) ? ROLE_MEASURER : ROLE_THIRD))
        time_batch(batch, true);
    await_roles(probe);
    if (role == ROLE_THIRD) {
        time_batch(batch, false);
        probe->first_deadline = timer_read() + interval;
    }
    await_roles(probe);
    uint64_t deadline = probe->first_deadline;
    for (int i = 0; i < BATCH && readers >> role & 1; i++, deadline += interval) {
        while (timer_read() < deadline)
            continue;
        uint64_t began = timer_stamp();
        (void)atomic_load_explicit(&batch[i]->value, memory_order_relaxed);
        probe->read_times[role][i] = (double)(timer_stamp() - began);
    }
    await_roles(probe);
}

static double mean_of_slower_reads(const struct access_probe *probe) {
    double sum = 0;
    for (int i = 0; i < BATCH; i++)
        sum += fmax(probe->read_times[ROLE_MEASURER][i], probe->read_times[ROLE_OTHER][i]);
    return sum / BATCH;
}

/* Compares the slower of two reads that come together with the slower of the same two apart. Only
 * the measurer's result is used. */
static double time_read_behind_read(struct access_probe *probe, int role) {
    enum { TURNS = 5, MEASURER = 1 << ROLE_MEASURER, OTHER = 1 << ROLE_OTHER };
    double delays[TURNS];
    await_roles(probe);
    for (int turn = 0; turn < TURNS; turn++) {
        struct probe_line *batch[BATCH];
        choose_batch(probe->prober, 3 * turn, batch);
        read_on_deadlines(probe, batch, MEASURER, role);
        read_on_deadlines(probe, batch, OTHER, role);
        double apart = role == ROLE_MEASURER ? mean_of_slower_reads(probe) : 0;
        read_on_deadlines(probe, batch, MEASURER | OTHER, role);
        delays[turn] = role == ROLE_MEASURER ? mean_of_slower_reads(probe) - apart : 0;
    }
    return fmax(0, statistics_median(delays, TURNS));
}

static void time_all_accesses(void *context, int role) {
    struct access_probe *probe = context;
    int roles = (int)probe->roles;
    for (enum access access = 0; role < roles && access < CAS_BACK_TO_BACK; access++) {
        bool possible = (int)PREPARATIONS[access].writer < roles &&
                        (int)PREPARATIONS[access].readers[0] < roles;
        double ticks = possible ? time_access(probe, access, role) : NAN;
        if (role == ROLE_MEASURER)
            probe->ticks[access] = ticks;
    }
    /* A timer that ticks more slowly, as on many Arm servers, cannot time a single read. */
    double delay = role < roles && roles > ROLE_THIRD && probe->prober->platform.ticks_per_ns > 0.9
                       ? time_read_behind_read(probe, role)
                       : NAN;
    if (role == ROLE_MEASURER) {
        probe->ticks[READ_BEHIND_READ] = delay;
        probe->ticks[CAS_PING_PONG] =
            roles > ROLE_OTHER ? ping_pong(probe->prober, 0, true, EXCHANGES) : NAN;
        probe->ticks[CAS_BACK_TO_BACK] = time_back_to_back(probe->prober);
    } else if (role == ROLE_OTHER && roles > ROLE_OTHER) {
        ping_pong(probe->prober, 0, false, EXCHANGES);
    }
}

bool probe_accesses(struct prober *prober, struct cpu_pair pair, double ticks[ACCESS_COUNT],
                    struct error *error) {
    int roles = 1 + (pair.second != UNSET) + (pair.third != UNSET);
    struct access_probe probe = {.prober = prober, .roles = (unsigned)roles, .ticks = ticks};
    prober->round += BATCH + 1;
    return run_on(prober->team, (int[]){pair.first, pair.second, pair.third}, roles,
                  time_all_accesses, &probe, error);
}

double probe_turn(struct platform platform, bool use_pause) {
    enum { TRIES = 5 };
    uint64_t turns = use_pause ? 256 : 4096;
    double times[TRIES];
    for (int i = 0; i < TRIES; i++) {
        uint64_t began = timer_stamp();
        work_spin(zero_after(began), turns, use_pause);
        times[i] = ((double)(timer_stamp() - began) - platform.stamp_ticks) / (double)turns;
    }
    return fmax(1e-6, statistics_median(times, TRIES));
}
