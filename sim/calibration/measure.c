#include "measure.h"

#include "conditions.h"

#include "analysis/resolve.h"

#include <math.h>

static void use_measured_latencies(const struct measured_sweeps *sweeps) {
    for (int i = 0; i < sweeps->count; i++) {
        struct document *document = &sweeps->points[i].sweep_table->document;
        if (i > 0 && sweeps->points[i].sweep_table == sweeps->points[i - 1].sweep_table)
            continue;
        if (sweeps->settings->keeps_machine && json_member(document->root, "machine"))
            json_put(json_member(document->root, "machine"), "ghz",
                     json_real(sweeps->platform.ghz));
        else
            json_put(document->root, "machine", sweeps_machine(sweeps, document_unit(document)));
    }
}

/* A back-off or a start that comes from the model needs latencies before the points can run. */
static bool measure_latencies_first(struct measured_sweeps *sweeps, struct benchmark *benchmark,
                                    struct error *error) {
    struct series_plan plan = {.repeats = 15,
                               .handoff = sweeps->settings->plan.handoff,
                               .patience = sweeps->settings->plan.patience};
    plan.monitor = monitor_activity(sweeps->settings->monitor, "probing");
    if (!series_measure(benchmark, plan, &sweeps->measurement, error) ||
        sweeps->measurement.interrupted)
        return false;
    const struct spread *accesses = sweeps->measurement.accesses;
    sweeps->first_handoff = sweeps_time_in(sweeps, UNIT_CYCLES, sweeps->measurement.handoff.median);
    sweeps->first_retry = sweeps_time_in(
        sweeps, UNIT_CYCLES, accesses[READ_MODIFIED].median + accesses[CAS_MODIFIED].median);
    use_measured_latencies(sweeps);
    measurement_free(&sweeps->measurement);
    return true;
}

bool sweeps_open(struct measured_sweeps *sweeps, struct benchmark *benchmark, struct error *error) {
    const struct measure_settings *settings = sweeps->settings;
    sweeps->threads = (int)smaller(settings->placement.count, larger(sweeps->threads, 2));
    if (!benchmark_open(&settings->placement, sweeps->threads, settings->use_pause, benchmark,
                        error))
        return false;
    sweeps->platform = benchmark->platform;
    if (!measure_latencies_first(sweeps, benchmark, error))
        return false;
    sweeps->scenarios = NEW(struct scenario, sweeps->count);
    for (int i = 0; i < sweeps->count; i++) {
        struct measured_point point = sweeps->points[i];
        struct scenario *scenario = &sweeps->scenarios[i];
        if (!grid_scenario(&point.sweep_table->grid, &point.sweep_table->document, point.point,
                           scenario, error))
            return false;
        /* A random start stays one, so that each sample draws its own. */
        struct pool pool = scenario->pool;
        *scenario = scenario->start.kind == START_RANDOM ? resolve_backoff(scenario)
                                                         : resolve(scenario, &pool);
        scenario->pool = pool;
    }
    return true;
}

bool sweeps_measure(struct measured_sweeps *sweeps, struct error *error) {
    struct benchmark benchmark;
    struct series_plan plan = sweeps->settings->plan;
    bool ok = sweeps_open(sweeps, &benchmark, error);
    plan.scenarios = sweeps->scenarios;
    plan.count = sweeps->count;
    plan.pairs = sweeps->measures_pairs;
    plan.monitor = monitor_activity(sweeps->settings->monitor, "measuring");
    ok = ok && series_measure(&benchmark, plan, &sweeps->measurement, error);
    benchmark_close(&benchmark);
    if (!ok || sweeps->measurement.kept == 0)
        return false;
    if (!isnan(sweeps->measurement.accesses[READ_OWN].median))
        use_measured_latencies(sweeps);
    conditions_report(sweeps);
    return true;
}
