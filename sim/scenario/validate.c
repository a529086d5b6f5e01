/* Turns a document into a scenario: checks the rules that span several keys, and chooses the
 * tick. */
#include "document.h"

#include "distances.h"
#include "machine.h"
#include "reader.h"
#include "work.h"

#include "base/bounds.h"
#include "base/numbers.h"

#include <math.h>

/* The least number of ticks in the shortest length that is drawn or computed. Rounding a draw to
 * the nearest of 10^4 steps moves an exponential mean by less than 10^-9. */
static const double MIN_RESOLUTION = 1e4;

enum { DEFAULT_MAX_STEPS = 1024 };

static struct word loop_key(const struct scenario *scenario, int loop, const char *name) {
    return scenario->loops.items == &scenario->single ? word_of("%s", name)
                                                      : word_of("loops.%d.%s", loop, name);
}

static bool check_loop(const struct document *document, const struct scenario *scenario, int i,
                       struct error *error) {
    const struct loop *loop = &scenario->loops.items[i];
    struct word cw = loop_key(scenario, i, "cw");
    if (!work_check(&loop->pw, loop_key(scenario, i, "pw").text, error) ||
        !work_check(&loop->cw, cw.text, error))
        return false;
    const struct machine *machine = &scenario->machine;
    bool hits = machine->memory == MEMORY_COHERENT, reads = scenario->retry == RETRY_RELOAD;
    ticks_t read = hits ? machine->coherence.hit_read : machine->rc;
    ticks_t cas = hits ? machine->coherence.hit_cas : machine->cc;
    if (work_mean(&loop->cw) + (double)(reads * read + cas) > 0 || document->finds_latencies)
        return true;
    return BAD_INPUT(error, "%s: an attempt would take no time; make cw%s or machine.%s positive",
                     cw.text, reads && !hits ? ", machine.rc" : "",
                     machine->cc > 0 ? "hit_cas" : "cc");
}

static bool complete_loops(const struct document *document, struct scenario *scenario,
                           struct error *error) {
    static const char *const SINGLE_KEYS[] = {"pw", "cw", "cas"};
    for (int i = 0; i < COUNT_OF(SINGLE_KEYS) && scenario->loops.count; i++)
        if (json_member(document->root, SINGLE_KEYS[i]))
            return BAD_INPUT(error, "%s: cannot stand beside \"loops\"; use loops.0.%s",
                             SINGLE_KEYS[i], SINGLE_KEYS[i]);
    if ((scenario->structure.kind != STRUCTURE_synthetic || scenario->code.name) &&
        !json_member(document->root, "cw"))
        scenario->single.cw = work_constant(0);
    if (!scenario->loops.count)
        scenario->loops = (struct loops){&scenario->single, 1};
    for (int i = 0; i < scenario->loops.count; i++)
        if (!check_loop(document, scenario, i, error))
            return false;
    /* The scenario is copied by value, so it must not point into itself. */
    if (scenario->loops.items == &scenario->single) {
        scenario->loops.items = POOL_NEW(&scenario->pool, struct loop, 1);
        scenario->loops.items[0] = scenario->single;
    }
    return true;
}

/* A structure with several steps becomes one loop for each, so that both programs run the same
 * thing. The parallel work comes between putting an element in and taking one out. */
static bool complete_structure(const struct document *document, struct scenario *scenario,
                               struct error *error) {
    struct structure structure = scenario->structure;
    if (structure.kind == STRUCTURE_synthetic)
        return true;
    if (json_member(document->root, "loops") || scenario->single.cas != 1)
        return BAD_INPUT(error, "structure: %s has loops and CASes of its own; give just pw and cw",
                         STRUCTURE_NAMES[structure.kind]);
    if (structure.pops > 1 && structure.operation != OPERATION_POP)
        return BAD_INPUT(error,
                         "structure.pops: a %s handles one element at a time; remove it, or use "
                         "the operation \"pop\"",
                         OPERATION_NAMES[structure.operation]);
    bool queue = structure.kind == STRUCTURE_ms_queue;
    if (queue ||
        (structure.kind == STRUCTURE_treiber && structure.operation == OPERATION_PUSH_POP)) {
        scenario->loops = (struct loops){POOL_NEW(&scenario->pool, struct loop, 2), 2};
        scenario->loops.items[0] =
            (struct loop){work_constant(0), scenario->single.cw, .cas = queue ? 2 : 1};
        scenario->loops.items[1] = scenario->single;
        scenario->one_line = !queue;
        scenario->reads_first_line = queue;
    }
    return true;
}

static bool complete_start(const struct document *document, struct scenario *scenario,
                           struct error *error) {
    struct start *start = &scenario->start;
    const cJSON *written = json_member(document->root, "start");
    if (cJSON_IsObject(written) && cJSON_GetArraySize(written) > 1)
        return BAD_INPUT(error, "start: give only one of kind, times and cyclic");
    if (start->cyclic != UNSET)
        start->kind = START_CYCLIC;
    if (start->times.count > MAX_THREADS)
        return BAD_INPUT(error, "start: more times than the limit of %d threads", MAX_THREADS);
    if (start->times.count) {
        start->kind = START_LIST;
        if (scenario->threads == UNSET)
            scenario->threads = start->times.count;
        if (scenario->threads != start->times.count)
            return BAD_INPUT(error,
                             "start: lists %d times for %d threads; give one each, or use "
                             "\"spread\", \"burst\" or \"random\"",
                             start->times.count, scenario->threads);
    }
    return scenario->threads != UNSET ||
           BAD_INPUT(error, "threads: missing; give their number, or a list of times as \"start\"");
}

static bool complete_backoff(const struct document *document, struct backoff *backoff,
                             struct error *error) {
    const cJSON *written = json_member(document->root, "backoff");
    if (backoff->step != UNSET && !json_member(written, "policy"))
        return BAD_INPUT(error,
                         "backoff.policy: missing; a step needs constant, linear or exponential");
    if (backoff->policy == POLICY_MODEL) {
        backoff->policy = POLICY_NONE;
        backoff->model = true;
    }
    if (backoff->model && backoff->parallel)
        return BAD_INPUT(error,
                         "backoff.parallel: the model's back-off sets it; remove one of the two");
    /* A step is accepted and ignored without a policy, so that one file can sweep over the
     * policies. */
    if (backoff->policy == POLICY_NONE)
        backoff->step = backoff->max = 0;
    if (backoff->step == UNSET)
        return BAD_INPUT(error, "backoff.step: missing; the %s policy needs its first delay",
                         POLICY_NAMES[backoff->policy]);
    if (backoff->max == UNSET)
        backoff->max = backoff->step * (backoff->policy == POLICY_CONSTANT ? 1 : DEFAULT_MAX_STEPS);
    if (backoff->max < backoff->step)
        return BAD_INPUT(error, "backoff.max: less than backoff.step; raise it");
    return true;
}

static bool check_stop(const struct scenario *scenario, struct error *error) {
    struct extent stop = scenario->stop.at, warmup = scenario->warmup;
    if (stop.time == 0)
        return BAD_INPUT(error, "stop.time: nothing happens in no time; make it positive");
    if ((stop.time != UNSET && warmup.time >= stop.time) ||
        (stop.successes != UNSET && warmup.successes >= stop.successes))
        return BAD_INPUT(error, "warmup: leaves nothing before the stop; shorten it");
    return true;
}

static bool check_size(const struct scenario *scenario, struct error *error) {
    double pass = (double)scenario->backoff.parallel;
    for (int i = 0; i < scenario->loops.count; i++)
        pass += work_mean(&scenario->loops.items[i].pw) + scenario_rlw(scenario, i);
    double round = pass * scenario->threads;
    if (pass > (double)MAX_DURATION ||
        fmax(round, scenario_longest_step(scenario)) > (double)MAX_TIME / 8)
        return BAD_INPUT(error,
                         "the work and the latencies together would overflow exact time; use "
                         "smaller values, or fewer decimals throughout");
    return true;
}

/* Compiled code runs on the coherent memory alone, and needs its misses to take time. */
static bool complete_code(const struct document *document, struct scenario *scenario,
                          struct error *error) {
    struct machine *machine = &scenario->machine;
    scenario->code = document->code;
    if (scenario->code.name && scenario->structure.kind != STRUCTURE_synthetic)
        return BAD_INPUT(
            error, "structure: --code takes its place; remove it, as with --set structure=null");
    if (scenario->code.name && json_member(document->root, "detail") &&
        scenario->detail != DETAIL_CODE)
        return BAD_INPUT(error, "detail: --code cannot be reduced to loops; remove one of the two");
    if (scenario->code.name)
        scenario->detail = DETAIL_CODE;
    if (scenario->detail != DETAIL_CODE)
        return true;
    if (scenario->backoff.model || scenario->backoff.policy == POLICY_MODEL)
        return BAD_INPUT(error, "backoff: the closed-form model does not describe code; give "
                                "backoff.parallel a length, which `lfsim tune` finds");
    if (cJSON_IsObject(json_member(document->root, "start")))
        return BAD_INPUT(error, "start.cyclic: code has no cyclic executions; start it at random, "
                                "in a burst, spread, or from a list of times");
    machine->was_not_coherent = machine->memory != MEMORY_COHERENT;
    machine->memory = MEMORY_COHERENT;
    if (larger(scenario->threads, scenario->start.times.count) > MAX_CODE_THREADS)
        return BAD_INPUT(error, "threads: more than the limit of %d for compiled code",
                         MAX_CODE_THREADS);
    return machine->cc > 0 || document->finds_latencies ||
           BAD_INPUT(error, "machine: code needs latencies; give --machine a file from `hwbench "
                            "calibrate` or a name "
                            "from `lfsim list`, or set machine.rc and machine.cc");
}

/* Fills in the defaults that depend on other keys, and checks the rules that span several. */
static bool complete_scenario(const struct document *document, struct scenario *scenario,
                              struct error *error) {
    struct given_hits given = {.read = scenario->machine.coherence.hit_read != UNSET,
                               .cas = scenario->machine.coherence.hit_cas != UNSET};
    if (!complete_code(document, scenario, error))
        return false;
    machine_fill_defaults(&scenario->machine);
    if (!complete_loops(document, scenario, error) ||
        !complete_structure(document, scenario, error) ||
        !complete_start(document, scenario, error) ||
        !complete_backoff(document, &scenario->backoff, error) || !check_stop(scenario, error) ||
        !machine_check(scenario, error) || !distances_find(scenario, error))
        return false;
    machine_scale_to_cores(scenario, given);
    return check_size(scenario, error);
}

static bool read_with_tick(const struct document *document, int64_t ticks_per_unit,
                           struct scenario *scenario, struct error *error) {
    *scenario = (struct scenario){.ticks_per_unit = ticks_per_unit};
    struct reader reader = {
        .ticks_per_unit = ticks_per_unit, .pool = &scenario->pool, .error = error};
    bool ok = reader_read(&reader, &SCENARIO_KEY, document->root, scenario);
    if (ticks_per_unit == 0)
        scenario->ticks_per_unit = reader.common_denominator;
    else
        ok = ok && complete_scenario(document, scenario, error);
    if (!ok || ticks_per_unit == 0)
        scenario_free(scenario);
    return ok;
}

/* The length that the tick must resolve finely, or infinity if draws need no rounding: Poisson
 * draws are whole units, and empirical ones are the file's own values. */
static double length_to_resolve(const struct work *work) {
    if (!work_is_random(work) || work->dist == DIST_POISSON ||
        (work->dist == DIST_EMPIRICAL && work->mean == UNSET))
        return INFINITY;
    if (work->dist == DIST_NORMAL)
        return (double)work->sd;
    if (work->dist == DIST_UNIFORM && work->min > 0)
        return (double)(work->max - work->min) * work_scale(work);
    return work_mean(work);
}

/* How many times finer than the file's own numbers the tick should be. */
static double tick_refinement(const struct document *document, const struct scenario *scenario) {
    bool coherent = scenario->machine.memory == MEMORY_COHERENT;
    bool computed = coherent || scenario->machine.is_scaled || document->fine_ticks ||
                    scenario->backoff.model || scenario->start.kind == START_RANDOM;
    double finest = INFINITY;
    for (int i = 0; i < scenario->loops.count; i++) {
        const struct loop *loop = &scenario->loops.items[i];
        finest = fmin(finest, fmin(length_to_resolve(&loop->pw), length_to_resolve(&loop->cw)));
        if (computed)
            finest = fmin(finest, scenario_rlw(scenario, i));
    }
    if (scenario->backoff.jitter > 0 && scenario->backoff.step > 0)
        finest = fmin(finest, (double)scenario->backoff.step);
    /* The paper's seed divides the period by P. */
    bool seeded = scenario->start.kind == START_SPREAD || scenario->start.kind == START_CYCLIC;
    double factor = seeded || document->fine_ticks ? scenario->threads : 1;
    factor *= coherent ? MACHINE_DEFAULT_STEPS : 1;
    while (finest > 0 && finest * factor < MIN_RESOLUTION && factor < 0x1p63)
        factor *= 10;
    return factor;
}

static bool read_scenario(const struct document *document, struct scenario *scenario,
                          struct error *error) {
    if (!read_with_tick(document, 0, scenario, error) ||
        !read_with_tick(document, scenario->ticks_per_unit, scenario, error))
        return false;
    double factor = tick_refinement(document, scenario);
    if (factor == 1)
        return true;
    scenario_free(scenario);
    int64_t finer = 0;
    if (factor >= 0x1p62 ||
        __builtin_mul_overflow(scenario->ticks_per_unit, (int64_t)factor, &finer))
        return BAD_INPUT(error, "the times are too fine for exact time; use fewer decimals");
    return read_with_tick(document, finer, scenario, error);
}

bool document_read(const struct document *document, struct scenario *scenario,
                   struct error *error) {
    return read_scenario(document, scenario, error) || FAILED_AT(error, "%s", document->name);
}
