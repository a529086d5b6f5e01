#include "machine.h"

#include "base/bounds.h"

#include <math.h>

static void fill_in(ticks_t *value, ticks_t whole, int steps) {
    if (*value == UNSET)
        *value = (whole * steps + MACHINE_DEFAULT_STEPS - 1) / MACHINE_DEFAULT_STEPS;
}

static int core_of(const struct coherence *coherence, int thread) {
    return coherence->cores.count ? (int)coherence->cores.items[thread] : thread;
}

/* The latencies of machine.pairs are in the scenario's unit, not in ticks. */
static double rc_in_units(const struct scenario *scenario) {
    return (double)scenario->machine.rc / (double)scenario->ticks_per_unit;
}

static bool check_pairs(const struct scenario *scenario, struct error *error) {
    const struct coherence *coherence = &scenario->machine.coherence;
    struct matrix pairs = coherence->pairs;
    if (pairs.count == 0)
        return coherence->cores.count == 0 ||
               BAD_INPUT(error, "machine.cores: picks rows of machine.pairs, which is missing");
    for (int i = 0; i < pairs.count; i++)
        if (pairs.items[i].count != i && pairs.items[i].count != pairs.count)
            return BAD_INPUT(
                error, "machine.pairs.%d: has %d items; give %d for a triangle, or %d for a square",
                i, pairs.items[i].count, i, pairs.count);
    if (scenario->machine.rc == 0)
        return BAD_INPUT(error, "machine.rc: must be positive with machine.pairs, as the latency "
                                "that the other times go with");
    int room = coherence->cores.count ? coherence->cores.count : pairs.count;
    if (scenario->threads > room)
        return BAD_INPUT(error,
                         "machine.%s: has %d cores for %d threads; use fewer threads, or remove it "
                         "with --set machine.%s=null",
                         coherence->cores.count ? "cores" : "pairs", room, scenario->threads,
                         coherence->cores.count ? "cores" : "pairs");
    bool taken[MAX_CORES] = {0};
    for (int i = 0; i < coherence->cores.count; i++) {
        int core = core_of(coherence, i);
        if (core != coherence->cores.items[i] || core >= pairs.count || taken[core])
            return BAD_INPUT(
                error, "machine.cores.%d: expected a core from 0 to %d that no other thread has", i,
                pairs.count - 1);
        taken[core] = true;
    }
    return true;
}

void machine_fill_defaults(struct machine *machine) {
    struct coherence *coherence = &machine->coherence;
    if (machine->memory != MEMORY_COHERENT)
        return;
    fill_in(&coherence->hit_read, machine->rc, 1);
    fill_in(&coherence->hit_cas, machine->cc, 2);
    fill_in(&coherence->upgrade, machine->cc, MACHINE_DEFAULT_STEPS);
    fill_in(&coherence->reclaim, machine->cc, MACHINE_DEFAULT_STEPS);
    fill_in(&coherence->flight, machine->cc, 10);
    fill_in(&coherence->hold, machine->cc, 6);
}

bool machine_check(const struct scenario *scenario, struct error *error) {
    const struct machine *machine = &scenario->machine;
    const struct coherence *coherence = &machine->coherence;
    if (machine->memory != MEMORY_COHERENT)
        return true;
    if (coherence->hit_read > machine->rc)
        return BAD_INPUT(
            error, "machine.hit_read: longer than machine.rc, the read that misses; shorten it");
    if (coherence->hit_cas > smaller(machine->cc, smaller(coherence->upgrade, coherence->reclaim)))
        return BAD_INPUT(error,
                         "machine.hit_cas: longer than machine.%s, a CAS that misses; shorten it",
                         coherence->hit_cas > machine->cc          ? "cc"
                         : coherence->hit_cas > coherence->upgrade ? "upgrade"
                                                                   : "reclaim");
    return check_pairs(scenario, error);
}

bool machine_is_noisy(const struct machine *machine) {
    return machine->memory == MEMORY_COHERENT &&
           machine->coherence.noise + machine->coherence.hold_noise > 0;
}

double machine_distance(const struct scenario *scenario, int a, int b) {
    const struct coherence *coherence = &scenario->machine.coherence;
    int from = core_of(coherence, a), to = core_of(coherence, b);
    const struct reals *rows = coherence->pairs.items;
    return (to < rows[from].count ? rows[from].items[to] : rows[to].items[from]) /
           rc_in_units(scenario);
}

double machine_longest_miss(const struct scenario *scenario) {
    const struct machine *machine = &scenario->machine;
    const struct coherence *coherence = &machine->coherence;
    double farthest = 1;
    const struct reals *rows = coherence->pairs.items;
    for (int row = 0; row < coherence->pairs.count; row++)
        for (int i = 0; i < rows[row].count; i++)
            farthest = fmax(farthest, rows[row].items[i] / rc_in_units(scenario));
    double one = (double)(machine->rc + larger(machine->cc, coherence->reclaim) +
                          coherence->upgrade + coherence->hold) +
                 (double)coherence->crowding * scenario->threads;
    /* Either noise can at most double a length. */
    return (scenario->threads + 1) * (one * farthest * 2 + 1);
}
