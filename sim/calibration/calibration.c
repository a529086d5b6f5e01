#include "calibration.h"

#include "distances.h"
#include "measurement/conditions.h"
#include "measurement/measure.h"
#include "scenario/machine/estimate.h"

#include "fit/compare/errors_json.h"
#include "fit/fit.h"
#include "scenario/code.h"

#include <math.h>
#include <stdlib.h>

int probes_threads(const struct placement *placement, int threads) {
    const struct cpu_position *cpus = placement->positions;
    struct cpu_pairs all = cpu_pairs_choose(cpus, placement->count, *cpus);
    while (threads < placement->count &&
           cpu_pairs_choose(cpus, threads, *cpus).groups[all.reference].count <
               all.groups[all.reference].count)
        threads++;
    return threads;
}

/* The probes' work ranges from a few cache hits to a distant miss. Its lengths are odd numbers,
 * so that a sweep which is predicted from the calibration is unlikely to share a point with it. */
bool probes_add(struct measured_sweeps *sweeps, int threads, struct probes *probes,
                struct error *error) {
    static const char PROBE[] = "{\"threads\": 1, \"pw\": 0, \"cw\": 0, \"sweep\": {\"threads\": "
                                "%s, \"cw\": %s, \"pw\": %s}}";
    /* Only here does a core want its line back at once, which shows how long it then keeps it. */
    static const char NO_WORK[] = "{\"threads\": 2, \"pw\": 0, \"structure\": \"counter\", "
                                  "\"retry\": \"reuse\", \"sweep\": {\"seed\": [1, 2]}}";
    enum { THREAD_COUNTS = 6 };
    const struct placement *placement = &sweeps->settings->placement;
    if (placement->count < 2)
        return BAD_INPUT(error,
                         "calibration passes a cache line between 2 cores, and this placement has "
                         "1 (CPUs %s); allow more, or see `hwbench topology`",
                         placement->allowed.text);
    struct word counts = word_of("[3");
    for (int i = 1, last = 3; i < THREAD_COUNTS && threads > 3; i++) {
        int next = (int)lround(3 * pow(threads / 3.0, (double)i / (THREAD_COUNTS - 1)));
        counts = next > last ? word_of("%s, %d", counts.text, next) : counts;
        last = next;
    }
    int first = sweeps->count;
    if (!sweeps_add_json(sweeps, &probes->one_thread, error, PROBE, "[1]", "[7, 47]",
                         "[13, 139]") ||
        !sweeps_add_json(sweeps, &probes->two_threads, error, PROBE, "[2]",
                         "[7, 47, 113, 211, 709]", "[13, 59, 139, 337, 911]") ||
        !sweeps_add_json(sweeps, &probes->no_work, error, NO_WORK))
        return false;
    for (int i = first; i < sweeps->count; i++)
        sweeps->points[i].on_reference = true;
    sweeps->measures_every_class = sweeps->measures_costs = true;
    sweeps->threads = probes_threads(placement, (int)larger(sweeps->threads, threads));
    return threads < 3 ||
           sweeps_add_json(sweeps, &probes->more_threads, error, PROBE,
                           word_of("%s]", counts.text).text, "[7, 211]", "[13, 911]");
}

void probes_free(struct probes *probes) {
    sweep_table_free(&probes->one_thread);
    sweep_table_free(&probes->two_threads);
    sweep_table_free(&probes->no_work);
    sweep_table_free(&probes->more_threads);
}

static struct latencies measured_latencies(const struct measured_sweeps *sweeps) {
    double cycles[ACCESS_COUNT];
    for (int i = 0; i < ACCESS_COUNT; i++)
        cycles[i] =
            fmax(0.1, sweeps_time_in(sweeps, UNIT_CYCLES, sweeps->measurement.accesses[i].median));
    struct latencies known = latencies_unknown(MEMORY_COHERENT);
    known.rc = cycles[READ_MODIFIED];
    known.cc = cycles[CAS_MODIFIED];
    known.upgrade = cycles[CAS_SHARED];
    known.hit_read = cycles[READ_OWN];
    known.hit_cas =
        cycles[isnan(sweeps->measurement.accesses[CAS_BACK_TO_BACK].median) ? CAS_OWN
                                                                            : CAS_BACK_TO_BACK];
    known.exclusive_read = reads_are_exclusive(cycles);
    if (!isnan(sweeps->measurement.accesses[READ_BEHIND_READ].median))
        known.read_spacing = cycles[READ_BEHIND_READ];
    /* Where a read takes the line, the probe of a shared line ends up with its own. */
    if (known.exclusive_read) {
        known.reclaim = cycles[CAS_AFTER_OTHER_READ];
        known.upgrade = known.cc;
    }
    return known;
}

/* In cycles, if a core keeps only a line that it uses back to back. The probes tell if it does. */
static double hold_gap_of(const struct measured_sweeps *sweeps) {
    return measured_latencies(sweeps).hit_cas / 2;
}

/* Threads on a reference pair are rc apart by definition, so they need no distances. */
static bool add_observations(const struct measured_sweeps *sweeps,
                             const struct sweep_table *sweep_table, bool with_distances,
                             struct observations *observations, struct error *error) {
    if (!sweep_table->document.root)
        return true;
    struct document document = document_copy(&sweep_table->document);
    fit_prepare(&document, UNIT_CYCLES);
    cJSON *machine = json_member(document.root, "machine");
    json_put(machine, "hold_gap", json_rounded(hold_gap_of(sweeps), 1));
    json_put(machine, "siblings_share", cJSON_CreateTrue());
    if (with_distances) {
        json_put(machine, "rc", json_rounded(measured_latencies(sweeps).rc, 1));
        distances_put(machine, sweeps, UNIT_CYCLES);
    }
    bool ok = true;
    for (int i = 0; ok && i < sweeps->count; i++) {
        const struct summary *summary = &sweeps->measurement.readings[i].summary;
        if (sweeps->points[i].sweep_table != sweep_table || !(summary->throughput > 0))
            continue;
        struct observation *observation = &observations->items[observations->count];
        *observation = (struct observation){.throughput = summary->throughput,
                                            .failures = summary->failures_per_success};
        ok = grid_scenario(&sweep_table->grid, &document, sweeps->points[i].point,
                           &observation->scenario, error);
        observations->count += ok;
    }
    document_free(&document);
    return ok;
}

static bool fit_to_probes(const struct measured_sweeps *sweeps, const struct probes *probes,
                          struct fit *fit, bool *had_siblings, struct error *error) {
    struct observations observations = {NEW(struct observation, sweeps->count), .count = 0};
    bool ok = add_observations(sweeps, &probes->one_thread, false, &observations, error) &&
              add_observations(sweeps, &probes->two_threads, false, &observations, error) &&
              add_observations(sweeps, &probes->no_work, false, &observations, error) &&
              add_observations(sweeps, &probes->more_threads, true, &observations, error) &&
              fit_probes(&observations, measured_latencies(sweeps),
                         (struct parallelism){.monitor = monitor_activity(sweeps->settings->monitor,
                                                                          "fitting the probes")},
                         fit, error);
    *had_siblings = observations_have_siblings(&observations);
    observations_free(&observations);
    return ok;
}

static cJSON *spread_json(const struct measured_sweeps *sweeps, enum unit unit,
                          struct spread spread) {
    cJSON *object = cJSON_CreateObject();
    json_put(object, "median", json_rounded(sweeps_time_in(sweeps, unit, spread.median), 1));
    json_put(object, "q1", json_rounded(sweeps_time_in(sweeps, unit, spread.low), 1));
    json_put(object, "q3", json_rounded(sweeps_time_in(sweeps, unit, spread.high), 1));
    return object;
}

static cJSON *classes_json(const struct measured_sweeps *sweeps, enum unit unit) {
    static const enum access MISSES[] = {READ_MODIFIED, CAS_MODIFIED, CAS_PING_PONG};
    cJSON *classes = cJSON_CreateObject();
    for (enum pair_class class = 0; class < PAIR_CLASSES; class ++) {
        const struct group_accesses *group = &sweeps->measurement.groups[class];
        if (group->pairs == 0)
            continue;
        cJSON *object = json_group(classes, PAIR_CLASS_NAMES[class]);
        json_put(object, "pairs", json_count(group->pairs));
        for (int i = 0; i < COUNT_OF(MISSES); i++)
            json_put(object, ACCESS_NAMES[MISSES[i]],
                     spread_json(sweeps, unit, group->all[MISSES[i]]));
    }
    return classes;
}

/* Takes from the family what the probes had too few threads to show: crowding needs three, and
 * its limit a crowd. What they could have shown, and did not, is written as absent. */
static void put_family(cJSON *machine, struct platform platform, int threads, enum unit unit) {
    enum { CROWD = 9 };
    if (platform.family == FAMILY_UNKNOWN)
        return;
    cJSON_AddStringToObject(machine, "family", FAMILY_NAMES[platform.family]);
    if (threads >= 3 && !json_member(machine, "crowding"))
        json_put(machine, "crowding", json_count(0));
    if (threads >= CROWD && !json_member(machine, "crowd_limit"))
        json_put(machine, "crowd_limit", json_count(MAX_THREADS));
    estimate_put(machine, (struct estimate_basis){family_core(platform.family),
                                                  cJSON_GetNumberValue(json_member(machine, "rc")),
                                                  unit == UNIT_NS ? 1 / platform.ghz : 1});
}

/* The probes may share their samples with a sweep that is not fitted. */
static int most_threads(const struct measured_sweeps *sweeps, const struct probes *probes) {
    int64_t most = 2;
    for (int i = 0; i < sweeps->count; i++)
        if (sweeps->points[i].sweep_table == &probes->more_threads)
            most = larger(most, sweeps->scenarios[i].threads);
    return (int)most;
}

cJSON *calibration_machine(const struct measured_sweeps *sweeps, const struct probes *probes,
                           enum unit unit, struct error *error) {
    struct fit fit;
    bool had_siblings = false;
    if (!fit_to_probes(sweeps, probes, &fit, &had_siblings, error))
        return NULL;
    cJSON *machine = json_with_format();
    cJSON_AddStringToObject(machine, "name", sweeps->platform.cpu.text);
    latencies_put(machine,
                  latencies_scaled(fit.latencies, unit == UNIT_NS ? 1 / sweeps->platform.ghz : 1));
    cJSON_AddStringToObject(machine, "unit", UNIT_NAMES[unit]);
    json_put(machine, "ghz", json_real(sweeps->platform.ghz));
    const struct spread *accesses = sweeps->measurement.accesses;
    cJSON_AddBoolToObject(machine, "read_ahead",
                          accesses[CAS_THEN_READ].median <
                              accesses[CAS_MODIFIED].median + accesses[READ_MODIFIED].median / 2);
    if (!fit.latencies.drops_hold_gap)
        json_put(
            machine, "hold_gap",
            json_rounded(hold_gap_of(sweeps) / (unit == UNIT_NS ? sweeps->platform.ghz : 1), 1));
    if (had_siblings && !fit.latencies.drops_sibling_sharing)
        json_put(machine, "siblings_share", cJSON_CreateTrue());
    int threads = most_threads(sweeps, probes);
    put_family(machine, sweeps->platform, threads, unit);
    distances_put(machine, sweeps, unit);
    for (int i = 0; i < CODE_COSTS; i++)
        if (!isnan(sweeps->costs[i]))
            json_put(json_group(machine, "costs"), CODE_COST_NAMES[i],
                     json_rounded(sweeps_time_in(sweeps, unit, sweeps->costs[i]),
                                  i == COST_CYCLE ? 4 : 1));
    cJSON *origin = json_group(machine, "origin");
    cJSON_AddStringToObject(origin, "kind", "calibrated");
    cJSON_AddStringToObject(
        origin, "note",
        "rc, cc, hit_cas, upgrade, exclusive_read, read_ahead, the distances and the "
        "costs are measured; the "
        "rest is fitted to the probes, or estimated if they cannot show it");
    json_put(origin, "threads", json_count(threads));
    cJSON_AddStringToObject(origin, "reference_class", PAIR_CLASS_NAMES[sweeps->pairs.reference]);
    conditions_add(origin, sweeps, unit);
    for (enum access access = 0; access < ACCESS_COUNT; access++)
        json_put(json_group(origin, "measured"), ACCESS_NAMES[access],
                 spread_json(sweeps, unit, sweeps->measurement.accesses[access]));
    json_put(origin, "classes", classes_json(sweeps, unit));
    json_put(origin, "probes", errors_json(fit.fitted));
    return machine;
}

bool calibration_run(const struct measure_settings *settings, struct calibration_request request,
                     struct calibration *calibration, struct error *error) {
    *calibration = (struct calibration){
        .sweeps = {.settings = settings, .measures_pairs = request.pairs}, .unit = request.unit};
    struct measured_sweeps *sweeps = &calibration->sweeps;
    if (!probes_add(sweeps, settings->placement.count, &calibration->probes, error) ||
        !sweeps_measure(sweeps, error) || sweeps->measurement.interrupted)
        return false;
    calibration->machine = calibration_machine(sweeps, &calibration->probes, request.unit, error);
    return calibration->machine != NULL;
}

void calibration_free(struct calibration *calibration) {
    cJSON_Delete(calibration->machine);
    sweeps_free(&calibration->sweeps);
    probes_free(&calibration->probes);
}
