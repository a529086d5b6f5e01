#include "core.h"

#include "scenario/code.h"
#include "scenario/machine/family.h"

#include <math.h>

/* `slot` and `cycle` are in ticks. `share` is 2 where two threads divide the core. */
static struct core_model core_model_of(const struct core_family *family, double slot, double cycle,
                                       int share) {
    enum { MICROCODE_CYCLES = 80, SHORT_DIVIDE_CYCLES = 26 };
    double short_divide = fmin(family->divide, SHORT_DIVIDE_CYCLES),
           vector = 1.0 / family->vector_units;
    /* A divider takes a new operation when it is about a third of the way through the last. */
    const struct {
        double latency, busy;
        enum execution_unit unit;
    } cycles[OPERATION_CLASSES] = {
        [OPERATION_SIMPLE] = {1, 0, UNIT_ANY},
        [OPERATION_MULTIPLY] = {family->multiply, 1, UNIT_MULTIPLY},
        [OPERATION_DIVIDE] = {family->divide, family->divide / 2, UNIT_DIVIDE},
        [OPERATION_SHORT_DIVIDE] = {short_divide, short_divide / 3, UNIT_DIVIDE},
        [OPERATION_VECTOR] = {1, vector, UNIT_VECTOR},
        [OPERATION_FLOAT_ADD] = {family->float_add, vector, UNIT_VECTOR},
        [OPERATION_FLOAT_MULTIPLY] = {family->float_multiply, 0.5, UNIT_MULTIPLY},
        [OPERATION_FLOAT_DIVIDE] = {family->float_divide, family->float_divide / 3, UNIT_DIVIDE},
        [OPERATION_MICROCODE] = {MICROCODE_CYCLES, MICROCODE_CYCLES, UNIT_DIVIDE}};
    struct core_model model = {.cycle = llround(cycle),
                               .load = llround(cycle * family->load),
                               .load_busy = llround(cycle * share / family->loads_per_cycle),
                               .store_busy = llround(cycle * share / family->stores_per_cycle),
                               .store_forward = llround(cycle * family->store_forward),
                               .mispredict = llround(cycle * family->mispredict),
                               .half_window = family->window / 2 / share,
                               .store_entries =
                                   (int)smaller(family->store_buffer / share, BUFFERED_STORES)};
    for (int i = 0; i < OPERATION_CLASSES; i++)
        model.classes[i] =
            (struct class_cost){i == OPERATION_FUSED_BRANCH ? 0 : llround(slot * share),
                                llround(cycle * cycles[i].latency),
                                llround(cycle * cycles[i].busy * share), cycles[i].unit};
    return model;
}

void core_start(struct process *process) {
    static const double LONGEST_LEAD_NS = 250;
    const struct scenario *scenario = process->plan.scenario;
    const struct machine *machine = &scenario->machine;
    const struct core_family *family = machine_core(machine);
    struct channel *channel = process->plan.channel;
    struct core_state *core = process->core = NEW(struct core_state, 1);
    double slowdown = process->plan.path ? 1 : code_slowdown(scenario, NULL),
           cycle = scenario_ticks(scenario, code_cost(machine, COST_CYCLE)),
           slot = scenario_ticks(scenario, code_cost(machine, COST_INSTRUCTION));
    core->alone = core_model_of(family, slowdown * slot, slowdown * cycle, 1);
    core->with_sibling = core_model_of(family, slowdown * slot, slowdown * cycle, 2);
    core->alone.classes[OPERATION_ATOMIC].latency =
        core->with_sibling.classes[OPERATION_ATOMIC].latency = machine->coherence.hit_cas;
    core->alone.reads_ahead = core->with_sibling.reads_ahead = machine->coherence.read_ahead;
    core->protocol = protocol_of(scenario);
    core->hit_read = machine->coherence.hit_read;
    core->hit_cas = machine->coherence.hit_cas;
    core->forwards_on_miss = family->forwards_on_miss;
    core->fence = llround(cycle * family->fence);
    core->cold_miss = machine->costs[COST_MEMORY] >= 0 ? process->costs[COST_MEMORY] : machine->rc;
    core->longest_lead = llround(LONGEST_LEAD_NS * process->ticks_per_ns);
    core->turns = event_tree_new((size_t)process->cpu_count);
    core->pause = core->horizon = core->next_timer = FOREVER;
    core->counts = &channel->counts;
    core->totals = &channel->state.totals;
    core->sites = channel->sites;
    core->current_site = UNSET;
    channel->call_count = 1;
    process->cpus = NEW(struct cpu, process->cpu_count);
    for (int i = 0; i < process->cpu_count; i++) {
        int sibling = machine->distances.siblings ? machine->distances.siblings[i] : UNSET;
        process->cpus[i] = (struct cpu){.number = (size_t)i,
                                        .due = FOREVER,
                                        .interrupt_at = FOREVER,
                                        .sibling = sibling != UNSET && sibling < process->cpu_count
                                                       ? &process->cpus[sibling]
                                                       : NULL};
    }
}
