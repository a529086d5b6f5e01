#include "calibration.h"

#include "conditions.h"
#include "measure.h"

#include "fit/errors_json.h"
#include "fit/fit.h"

#include <math.h>
#include <stdlib.h>

/* The probes' work ranges from a few cache hits to a distant miss. Its lengths are odd numbers,
 * so that a sweep which is predicted from the calibration is unlikely to share a point with it. */
bool probes_add(struct measured_sweeps *sweeps, int threads, struct probes *probes,
                struct error *error) {
    static const char PROBE[] = "{\"threads\": 1, \"pw\": 0, \"cw\": 0, \"sweep\": {\"threads\": "
                                "%s, \"cw\": %s, \"pw\": %s}}";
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
    return sweeps_add_json(sweeps, &probes->one_thread, error, PROBE, "[1]", "[7, 47]",
                           "[13, 139]") &&
           sweeps_add_json(sweeps, &probes->two_threads, error, PROBE, "[2]",
                           "[7, 47, 113, 211, 709]", "[13, 59, 139, 337, 911]") &&
           (threads < 3 ||
            sweeps_add_json(sweeps, &probes->more_threads, error, PROBE,
                            word_of("%s]", counts.text).text, "[7, 211]", "[13, 911]"));
}

void probes_free(struct probes *probes) {
    sweep_table_free(&probes->one_thread);
    sweep_table_free(&probes->two_threads);
    sweep_table_free(&probes->more_threads);
}

/* The hand-off between each two cores. The machine's rc was measured between the first core and the
 * others, so all are scaled to make the median of those pairs equal rc. */
static cJSON *pairs_json(const struct measured_sweeps *sweeps, enum unit unit) {
    int threads = sweeps->threads;
    const double *pairs = sweeps->measurement.pairs;
    double *first = NEW(double, threads);
    for (int i = 1; i < threads; i++)
        first[i - 1] = pairs[i];
    double scale =
        sweeps->measurement.accesses[READ_MODIFIED].median / statistics_median(first, threads - 1);
    free(first);
    cJSON *rows = cJSON_CreateArray();
    for (int a = 0; a < threads; a++) {
        cJSON *row = cJSON_CreateArray();
        for (int b = 0; b < a; b++)
            cJSON_AddItemToArray(
                row, json_rounded(sweeps_time_in(sweeps, unit, scale * pairs[a * threads + b]), 1));
        cJSON_AddItemToArray(rows, row);
    }
    return rows;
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
    known.hit_cas = cycles[CAS_OWN];
    known.exclusive_read = cycles[CAS_AFTER_OWN_READ] < (cycles[CAS_OWN] + cycles[CAS_SHARED]) / 2;
    if (known.exclusive_read)
        known.reclaim = cycles[CAS_AFTER_OTHER_READ];
    return known;
}

static bool add_observations(const struct measured_sweeps *sweeps,
                             const struct sweep_table *sweep_table,
                             struct observations *observations, struct error *error) {
    if (!sweep_table->document.root)
        return true;
    struct document document = document_copy(&sweep_table->document);
    fit_prepare(&document, UNIT_CYCLES);
    if (sweeps->measurement.pairs) {
        json_put(json_member(document.root, "machine"), "rc", json_count(1));
        json_put(json_member(document.root, "machine"), "pairs", pairs_json(sweeps, UNIT_CYCLES));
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

static bool fit_probes(const struct measured_sweeps *sweeps, const struct probes *probes,
                       struct fit *fit, struct error *error) {
    struct observations observations = {NEW(struct observation, sweeps->count), .count = 0};
    bool ok =
        add_observations(sweeps, &probes->one_thread, &observations, error) &&
        add_observations(sweeps, &probes->two_threads, &observations, error) &&
        add_observations(sweeps, &probes->more_threads, &observations, error) &&
        fit_machine(&observations, measured_latencies(sweeps), false,
                    (struct parallelism){.monitor = monitor_activity(sweeps->settings->monitor,
                                                                     "fitting the probes")},
                    fit, error);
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

cJSON *calibration_machine(const struct measured_sweeps *sweeps, const struct probes *probes,
                           enum unit unit, struct error *error) {
    struct fit fit;
    if (!fit_probes(sweeps, probes, &fit, error))
        return NULL;
    cJSON *machine = json_with_format();
    cJSON_AddStringToObject(machine, "name", sweeps->platform.cpu.text);
    latencies_put(machine,
                  latencies_scaled(fit.latencies, unit == UNIT_NS ? 1 / sweeps->platform.ghz : 1));
    cJSON_AddStringToObject(machine, "unit", UNIT_NAMES[unit]);
    json_put(machine, "ghz", json_real(sweeps->platform.ghz));
    if (sweeps->measurement.pairs)
        json_put(machine, "pairs", pairs_json(sweeps, unit));
    cJSON *origin = json_group(machine, "origin");
    cJSON_AddStringToObject(origin, "kind", "calibrated");
    cJSON_AddStringToObject(origin, "note",
                            "rc, cc, upgrade, exclusive_read and any pairs are measured; the rest "
                            "is fitted to the probes");
    conditions_add(origin, sweeps, unit);
    for (enum access access = 0; access < ACCESS_COUNT; access++)
        json_put(json_group(origin, "measured"), ACCESS_NAMES[access],
                 spread_json(sweeps, unit, sweeps->measurement.accesses[access]));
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
