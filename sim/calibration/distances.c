#include "distances.h"

#include <math.h>
#include <stdlib.h>

/* Siblings share an L1, so their misses can be as short as hits. A latency must be positive. */
static const double LEAST_DISTANCE = 0.02;

/* The coherent memory stretches the part of a miss that is not a hit by latency / rc. This is the
 * latency with which a read and a CAS together take what they were measured to. */
static double latency_for(const struct measured_sweeps *sweeps, double read, double cas) {
    const struct spread *reference = sweeps->measurement.accesses;
    double hits = reference[READ_OWN].median + reference[CAS_OWN].median,
           rc = reference[READ_MODIFIED].median,
           travel = rc + reference[CAS_MODIFIED].median - hits;
    return rc * (travel > 0 ? fmax(LEAST_DISTANCE, (read + cas - hits) / travel) : 1);
}

double distances_class_latency(const struct measured_sweeps *sweeps, enum pair_class class) {
    const struct spread *accesses = sweeps->measurement.groups[class].all;
    return latency_for(sweeps, accesses[READ_MODIFIED].median, accesses[CAS_MODIFIED].median);
}

/* To four digits, as rc is written, so that the reference class's latency equals it. */
static cJSON *latency_json(const struct measured_sweeps *sweeps, enum unit unit, double ticks) {
    double latency = fmax(0.1, sweeps_time_in(sweeps, unit, ticks));
    return json_rounded(latency, (int)clamped(3 - (int)floor(log10(latency)), 0, 4));
}

/* What turns a hand-off into a latency, from the class's pairs for which both were timed. Each
 * ratio is of one pair's own times, so it holds even if the class hides near and far pairs. */
static double latency_per_handoff(const struct measured_sweeps *sweeps, enum pair_class class) {
    const struct pair_group *group = &sweeps->pairs.groups[class];
    double ratios[PAIRS_PER_GROUP];
    for (int i = 0; i < group->count; i++) {
        const double *accesses = sweeps->measurement.groups[class].of_pair[i];
        struct cpu_pair pair = group->pairs[i];
        ratios[i] = latency_for(sweeps, accesses[READ_MODIFIED], accesses[CAS_MODIFIED]) /
                    sweeps->measurement.pairs[pair.first * sweeps->threads + pair.second];
    }
    return group->count ? statistics_median(ratios, group->count) : NAN;
}

static cJSON *pairs_json(const struct measured_sweeps *sweeps, enum unit unit) {
    const struct cpu_position *cpus = sweeps->settings->placement.positions;
    double scales[PAIR_CLASSES];
    for (enum pair_class class = 0; class < PAIR_CLASSES; class ++)
        scales[class] = latency_per_handoff(sweeps, class);
    cJSON *rows = cJSON_CreateArray();
    for (int a = 0; a < sweeps->threads; a++) {
        cJSON *row = cJSON_CreateArray();
        for (int b = 0; b < a; b++)
            cJSON_AddItemToArray(
                row, latency_json(sweeps, unit,
                                  scales[cpu_pair_class(cpus[a], cpus[b])] *
                                      sweeps->measurement.pairs[a * sweeps->threads + b]));
        cJSON_AddItemToArray(rows, row);
    }
    return rows;
}

/* A CPU's place in each level above it, counted from 0 among the usable CPUs. */
struct ranks {
    int socket, node, l3, sibling;
    int cores[2]; /* so far in its L3, its own included: other cores, and efficiency cores */
};

/* Release with free(). */
static struct ranks *ranks_of(const struct placement *placement) {
    struct ranks *all = NEW(struct ranks, placement->usable_count), it = {0};
    for (int i = 0; i < placement->usable_count; i++) {
        enum pair_class step =
            i ? cpu_pair_class(placement->usable[i - 1], placement->usable[i]) : PAIR_SAME_L3;
        if (step == PAIR_ACROSS_SOCKETS)
            it = (struct ranks){.socket = it.socket + 1};
        else if (step == PAIR_SAME_SOCKET)
            it = (struct ranks){it.socket, .node = it.node + 1};
        else if (step == PAIR_SAME_NODE)
            it = (struct ranks){it.socket, it.node, .l3 = it.l3 + 1};
        it.sibling = step == PAIR_SAME_CORE ? it.sibling + 1 : 0;
        it.cores[placement->usable[i].efficiency] += step != PAIR_SAME_CORE;
        all[i] = it;
    }
    return all;
}

/* The smallest regular shape that holds every usable CPU. */
static struct topology shape_of(const struct ranks *ranks, int count) {
    struct topology shape = {.cores_per_l3 = 1};
    for (const struct ranks *it = ranks; it < ranks + count; it++) {
        shape.sockets = (int)larger(shape.sockets, it->socket + 1);
        shape.nodes_per_socket = (int)larger(shape.nodes_per_socket, it->node + 1);
        shape.l3s_per_node = (int)larger(shape.l3s_per_node, it->l3 + 1);
        shape.cores_per_l3 = (int)larger(shape.cores_per_l3, it->cores[0]);
        shape.efficiency_cores_per_l3 = (int)larger(shape.efficiency_cores_per_l3, it->cores[1]);
        shape.cpus_per_core = (int)larger(shape.cpus_per_core, it->sibling + 1);
    }
    return shape;
}

static bool rule_matches(const struct topology *shape, enum placement_rule rule,
                         const struct placement *placement) {
    if (placement->count > topology_capacity(shape, rule))
        return false;
    for (int a = 0; a < placement->count; a++)
        for (int b = 0; b < a; b++)
            if (pair_class_of(topology_place(shape, rule, a), topology_place(shape, rule, b)) !=
                cpu_pair_class(placement->positions[a], placement->positions[b]))
                return false;
    return true;
}

/* Each thread's CPU, numbered as in topology_locate. */
static cJSON *cores_json(const struct topology *shape, const struct ranks *ranks,
                         const struct placement *placement) {
    int other_cpus = shape->cores_per_l3 * shape->cpus_per_core;
    cJSON *cores = cJSON_CreateArray();
    for (const struct cpu_position *position = placement->positions;
         position < placement->positions + placement->count; position++) {
        const struct ranks *it = ranks;
        while (placement->usable[it - ranks].cpu != position->cpu)
            it++;
        int l3 = (it->socket * shape->nodes_per_socket + it->node) * shape->l3s_per_node + it->l3,
            within = position->efficiency ? other_cpus + it->cores[1] - 1
                                          : (it->cores[0] - 1) * shape->cpus_per_core + it->sibling;
        cJSON_AddItemToArray(
            cores, json_count(l3 * (other_cpus + shape->efficiency_cores_per_l3) + within));
    }
    return cores;
}

static cJSON *topology_json(const struct topology *shape, const struct measured_sweeps *sweeps,
                            enum unit unit) {
    cJSON *topology = cJSON_CreateObject();
    json_put(topology, "sockets", json_count(shape->sockets));
    json_put(topology, "nodes_per_socket", json_count(shape->nodes_per_socket));
    json_put(topology, "l3s_per_node", json_count(shape->l3s_per_node));
    json_put(topology, "cores_per_l3", json_count(shape->cores_per_l3));
    json_put(topology, "cpus_per_core", json_count(shape->cpus_per_core));
    if (shape->efficiency_cores_per_l3 > 0)
        json_put(topology, "efficiency_cores_per_l3", json_count(shape->efficiency_cores_per_l3));
    for (enum pair_class class = 0; class < PAIR_CLASSES; class ++)
        if (sweeps->measurement.groups[class].pairs > 0)
            json_put(json_group(topology, "latency"), PAIR_CLASS_NAMES[class],
                     latency_json(sweeps, unit, distances_class_latency(sweeps, class)));
    return topology;
}

void distances_put(cJSON *machine, const struct measured_sweeps *sweeps, enum unit unit) {
    if (sweeps->measurement.pairs) {
        json_put(machine, "pairs", pairs_json(sweeps, unit));
        return;
    }
    const struct placement *placement = &sweeps->settings->placement;
    struct ranks *ranks = ranks_of(placement);
    struct topology shape = shape_of(ranks, placement->usable_count);
    json_put(machine, "topology", topology_json(&shape, sweeps, unit));
    enum placement_rule rule = 0;
    while (PLACEMENT_NAMES[rule] && !rule_matches(&shape, rule, placement))
        rule++;
    if (PLACEMENT_NAMES[rule])
        cJSON_AddStringToObject(machine, "placement", PLACEMENT_NAMES[rule]);
    else
        json_put(machine, "cores", cores_json(&shape, ranks, placement));
    free(ranks);
}
