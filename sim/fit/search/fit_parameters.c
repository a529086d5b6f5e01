#include "fit_parameters.h"

#include "scenario/machine/machine.h"

#include <math.h>

const char *const FIT_PARAMETER_NAMES[FIT_PARAMETERS] = {
    "rc",    "cc",         "hit_cas",  "hit_read",    "flight",  "hold",
    "noise", "hold_noise", "crowding", "crowd_limit", "reclaim", "upgrade"};

/* A fitted machine always has some noise. Without it a run can lock into a cycle that a tiny change
 * destroys, which makes the error jump. */
static const double LEAST_NOISE = 0.01, MOST_NOISE = 0.6, LONGEST = 1e7;

struct latencies latencies_unknown(enum memory_kind memory) {
    return (struct latencies){memory, NAN, NAN, NAN, NAN, NAN, NAN,
                              NAN,    NAN, NAN, NAN, NAN, NAN, .exclusive_read = UNSET};
}

struct latencies latencies_scaled(struct latencies it, double factor) {
    double *const lengths[] = {&it.rc,       &it.cc,          &it.hit_read, &it.hit_cas,
                               &it.upgrade,  &it.reclaim,     &it.flight,   &it.hold,
                               &it.crowding, &it.read_spacing};
    for (int i = 0; i < COUNT_OF(lengths); i++)
        *lengths[i] *= factor;
    return it;
}

static void put_rounded(cJSON *machine, const char *name, double value) {
    json_put(machine, name,
             json_rounded(value, value > 0 ? (int)clamped(3 - (int)floor(log10(value)), 0, 4) : 0));
}

static double read_overlap_of(struct latencies it) {
    return fmax(0, 1 - it.read_spacing / it.flight);
}

void latencies_put(cJSON *machine, struct latencies it) {
    json_put(machine, "memory", cJSON_CreateString(MEMORY_NAMES[it.memory]));
    put_rounded(machine, "rc", it.rc);
    put_rounded(machine, "cc", it.cc);
    if (it.memory != MEMORY_COHERENT)
        return;
    put_rounded(machine, "hit_read", it.hit_read);
    put_rounded(machine, "hit_cas", it.hit_cas);
    put_rounded(machine, "upgrade", it.upgrade);
    put_rounded(machine, "reclaim", it.reclaim);
    put_rounded(machine, "flight", it.flight);
    put_rounded(machine, "hold", it.hold);
    put_rounded(machine, "noise", it.noise);
    put_rounded(machine, "hold_noise", it.hold_noise);
    json_put(machine, "exclusive_read", cJSON_CreateBool(it.exclusive_read));
    if (it.drops_hold_gap)
        put_rounded(machine, "hold_gap", 0);
    if (it.drops_sibling_sharing)
        json_put(machine, "siblings_share", cJSON_CreateFalse());
    if (it.read_spacing > 0)
        json_put(machine, "read_overlap", json_rounded(read_overlap_of(it), 2));
    if (it.crowding > 0)
        put_rounded(machine, "crowding", it.crowding);
    if (it.crowd_limit < MAX_THREADS)
        put_rounded(machine, "crowd_limit", it.crowd_limit);
}

static ticks_t ticks_of(const struct scenario *scenario, double units) {
    return (ticks_t)ceil(scenario_ticks(scenario, units));
}

void latencies_apply(struct scenario *scenario, struct latencies it) {
    struct machine *machine = &scenario->machine;
    machine->memory = it.memory;
    machine->rc = ticks_of(scenario, it.rc);
    machine->cc = ticks_of(scenario, it.cc);
    struct coherence *coherence = &machine->coherence;
    coherence->hit_read = ticks_of(scenario, it.hit_read);
    coherence->hit_cas = ticks_of(scenario, it.hit_cas);
    coherence->upgrade = ticks_of(scenario, it.upgrade);
    coherence->reclaim = ticks_of(scenario, it.reclaim);
    coherence->flight = ticks_of(scenario, it.flight);
    coherence->hold = ticks_of(scenario, it.hold);
    if (it.drops_hold_gap)
        coherence->hold_gap = 0;
    coherence->siblings_share &= !it.drops_sibling_sharing;
    if (it.read_spacing > 0)
        coherence->read_overlap = read_overlap_of(it);
    coherence->crowding = ticks_of(scenario, it.crowding);
    coherence->crowd_limit = it.crowd_limit;
    coherence->exclusive_read = it.exclusive_read;
    coherence->noise = it.noise;
    coherence->hold_noise = it.hold_noise;
    machine_scale_to_cores(scenario, (struct scaling_basis){.keeps_hit_read = true,
                                                            .keeps_hit_cas = true,
                                                            .latency = it.pair_latency});
}

static double logistic(double x) {
    return 1 / (1 + exp(-x));
}

static double bounded_exp(double logarithm) {
    return fmin(fmax(exp(logarithm), 1e-3), LONGEST);
}

struct latencies latencies_at(const struct parameter_space *space, const double *x,
                              bool exclusive_read) {
    struct latencies known = space->known,
                     it = {.memory = known.memory,
                           .crowd_limit = MAX_THREADS,
                           .exclusive_read = exclusive_read,
                           .pair_latency = known.pair_latency,
                           .drops_hold_gap = known.drops_hold_gap,
                           .drops_sibling_sharing = known.drops_sibling_sharing,
                           .read_spacing = known.read_spacing};
    it.rc = isnan(known.rc) ? bounded_exp(x[PARAMETER_RC]) : known.rc;
    it.cc = isnan(known.cc) ? bounded_exp(x[PARAMETER_RC] + x[PARAMETER_CC]) : known.cc;
    if (it.memory != MEMORY_COHERENT)
        return it;
    it.upgrade = isnan(known.upgrade) ? it.cc * exp(x[PARAMETER_UPGRADE]) : known.upgrade;
    it.reclaim = isnan(known.cc) ? it.cc * exp(space->log_reclaim) : it.cc;
    if (space->width[PARAMETER_RECLAIM] > 0)
        it.reclaim = it.cc + (known.reclaim - it.cc) * logistic(x[PARAMETER_RECLAIM]);
    it.hit_cas = fmin(bounded_exp(x[PARAMETER_HIT_CAS]), fmin(it.cc, fmin(it.upgrade, it.reclaim)));
    it.hit_read = fmin(bounded_exp(x[PARAMETER_HIT_CAS] + x[PARAMETER_HIT_READ]), it.rc);
    it.flight = (it.cc - it.hit_cas) * logistic(x[PARAMETER_FLIGHT]);
    it.hold = bounded_exp(x[PARAMETER_RC] + x[PARAMETER_HOLD]);
    it.noise = LEAST_NOISE + (MOST_NOISE - LEAST_NOISE) * logistic(x[PARAMETER_NOISE]);
    it.hold_noise = logistic(x[PARAMETER_HOLD_NOISE]);
    if (space->width[PARAMETER_CROWDING] > 0)
        it.crowding = bounded_exp(x[PARAMETER_RC] + x[PARAMETER_CROWDING]);
    if (space->width[PARAMETER_CROWD_LIMIT] > 0 &&
        (space->keeps_far_limit || 2 + exp(x[PARAMETER_CROWD_LIMIT]) < space->most_threads))
        it.crowd_limit = fmin(1 + exp(x[PARAMETER_CROWD_LIMIT]), MAX_THREADS);
    return it;
}

/* A share at either end would leave the search no slope. */
static double logit(double share) {
    static const double MARGIN = 0.15;
    share = fmin(fmax(share, MARGIN), 1 - MARGIN);
    return log(share / (1 - share));
}

static double bounded_log(double value) {
    return log(fmax(value, 1e-3));
}

void parameters_centre_on(struct parameter_space *space, struct latencies it) {
    double *x = space->centre;
    x[PARAMETER_RC] = bounded_log(it.rc);
    x[PARAMETER_CC] = bounded_log(it.cc / it.rc);
    x[PARAMETER_HIT_CAS] = bounded_log(it.hit_cas);
    x[PARAMETER_HIT_READ] = bounded_log(it.hit_read / it.hit_cas);
    x[PARAMETER_FLIGHT] = logit(it.flight / (it.cc - it.hit_cas));
    x[PARAMETER_HOLD] = bounded_log(it.hold / it.rc);
    x[PARAMETER_NOISE] = logit((it.noise - LEAST_NOISE) / (MOST_NOISE - LEAST_NOISE));
    x[PARAMETER_HOLD_NOISE] = logit(it.hold_noise);
    x[PARAMETER_CROWDING] = bounded_log(it.crowding / it.rc);
    x[PARAMETER_CROWD_LIMIT] = bounded_log(it.crowd_limit - 1);
    x[PARAMETER_UPGRADE] = bounded_log(it.upgrade / it.cc);
    space->log_reclaim = bounded_log(it.reclaim / it.cc);
}
