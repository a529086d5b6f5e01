/* While a slice holds many operations, its length does not change the share of time that is lost to
 * a preempted holder: both the chance of that in each slice and the share of a slice that it costs
 * stay the same. A queue of waiters that has collapsed instead completes about one operation for
 * each CPU and slice, so its throughput is in inverse proportion to the slice. */
#include "short_slices.h"

#include "scenario/code.h"

#include <math.h>

/* Of each CPU in a slice. Under COLLAPSED, the slices set the pace. From UNSEEN_IN_P99 on, under 1%
 * of the operations are preempted. */
enum { COLLAPSED = 2, PLENTY = 16, UNSEEN_IN_P99 = 100 };

/* A lock loses up to its share of each round, so operations are also counted for each thread. */
static double operations_in_slice(const struct scenario *scenario, bool is_thorough) {
    enum { PER_THREAD = 4, MOST_FOR_LATENCY = 8000 };
    double least = fmax(PLENTY * scenario->machine.cpus, PER_THREAD * scenario->threads);
    return is_thorough ? fmax(least, fmin(UNSEEN_IN_P99 * scenario->threads, MOST_FOR_LATENCY))
                       : least;
}

/* A switch keeps its cost, since a thread that blocks pays it too. A fine tick limits a duration.
 */
static double shortened_slice(const struct scenario *scenario, struct short_slices plan) {
    enum { FEWEST_SWITCHES = 20 };
    const struct machine *machine = &scenario->machine;
    return fmin(fmin(code_cost(machine, COST_SLICE), scenario_longest_duration(scenario)),
                fmax(FEWEST_SWITCHES * code_cost(machine, COST_SWITCH),
                     operations_in_slice(scenario, plan.is_thorough) / plan.unshared_throughput));
}

/* The warm-up gives every thread a turn. An operation may outlast a slice. Whether a holder is
 * preempted is drawn once for each CPU and slice, so a thorough run on few CPUs has more slices. */
static void set_length(struct scenario *scenario, struct short_slices plan, double slice) {
    enum { FEWEST_SLICES = 32, THOROUGH_TURNS = 512, FEWEST_OPERATIONS = 2000 };
    int slices = (int)larger((int64_t)(plan.length * FEWEST_SLICES),
                             plan.is_thorough ? THOROUGH_TURNS / scenario->machine.cpus : 0);
    double wait = slice * slices_waited(scenario),
           measured = fmax(fmax(slices * slice, plan.length * (FEWEST_WAITS + 1) * wait),
                           FEWEST_OPERATIONS / plan.unshared_throughput),
           ticks = fmin(measured * (double)scenario->ticks_per_unit, (double)MAX_TIME / 8);
    scenario->warmup = (struct extent){.time = (ticks_t)ceil(ticks / 4), .successes = UNSET};
    scenario->stop.at =
        (struct extent){.time = scenario->warmup.time + (ticks_t)ceil(ticks), .successes = UNSET};
}

static void convert_to_slice(struct summary *summary, const struct scenario *scenario,
                             double own_slice) {
    const struct machine *machine = &scenario->machine;
    double slice = code_cost(machine, COST_SLICE), change = code_cost(machine, COST_SWITCH),
           operations = summary->throughput * slice / machine->cpus;
    if (slice == own_slice)
        return;
    if (operations < COLLAPSED) {
        double longer = (own_slice + change) / (slice + change);
        summary_scale_throughput(summary, 1 / longer);
        summary->latency_p99 *= longer;
        return;
    }
    summary_scale_throughput(summary, (1 + change / slice) / (1 + change / own_slice));
    if (operations < UNSEEN_IN_P99)
        summary->latency_p99 = NAN;
}

/* A queue may collapse in the middle of a run, which is then all warm-up for a second one. */
bool simulate_on_short_slices(struct scenario scenario, struct short_slices plan,
                              struct monitor monitor, struct figures *figures,
                              struct error *error) {
    static const double CLEAR_FALL = 0.5;
    double own_slice = code_cost(&scenario.machine, COST_SLICE),
           slice = shortened_slice(&scenario, plan);
    bool is_assumed = code_cost_is_assumed(&scenario.machine, COST_SLICE);
    scenario.machine.costs[COST_SLICE] = slice;
    set_length(&scenario, plan, slice);
    if (!simulate_figures(&scenario, monitor, figures, error))
        return false;
    if (figures->length.drift > 0 && figures->length.drift < CLEAR_FALL) {
        ticks_t measured = scenario.stop.at.time - scenario.warmup.time;
        scenario.warmup.time += measured;
        scenario.stop.at.time += measured;
        if (!simulate_figures(&scenario, monitor, figures, error))
            return false;
    }
    convert_to_slice(&figures->summary, &scenario, own_slice);
    if (is_assumed)
        figures->assumptions.cost_ns[COST_SLICE] = own_slice / code_units_per_ns(&scenario.machine);
    return true;
}
