#include "measured_sweeps.h"

#include "conditions.h"

#include "analysis/resolve.h"
#include "cli/console.h"
#include "cli/progress.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static bool check_sweep_table(const struct measured_sweeps *sweeps,
                              const struct sweep_table *sweep_table, struct error *error) {
    for (int i = 0; i < sweep_table->grid.count; i++)
        if (strncmp(sweep_table->grid.dimensions[i].key, "machine", strlen("machine")) == 0)
            return BAD_INPUT(error, "%s: real hardware cannot vary it; use `lfsim sweep`",
                             sweep_table->grid.dimensions[i].key);
    int64_t points = sweeps->count + grid_points(&sweep_table->grid);
    return (points <= MAX_MEASURED_POINTS &&
            points * sweeps->settings->plan.repeats <= MAX_SAMPLES) ||
           BAD_INPUT(error,
                     "%" PRId64 " points of %d samples are past the limit of %d points and %d "
                     "samples on hardware; split the sweep, or lower --repeats",
                     points, sweeps->settings->plan.repeats, MAX_MEASURED_POINTS, MAX_SAMPLES);
}

bool sweeps_add(struct measured_sweeps *sweeps, struct sweep_table *sweep_table,
                struct error *error) {
    if (!check_sweep_table(sweeps, sweep_table, error))
        return false;
    const struct placement *placement = &sweeps->settings->placement;
    int64_t points = grid_points(&sweep_table->grid), skipped = 0;
    int fewest = MAX_THREADS, most = 0; /* threads, among the skipped */
    sweep_table->source = "measured";
    sweeps->points = RESIZE(struct measured_point, sweeps->points, sweeps->count + points);
    for (int64_t point = 0; point < points; point++) {
        struct scenario scenario;
        if (!grid_scenario(&sweep_table->grid, &sweep_table->document, point, &scenario, error))
            return false;
        if (scenario.threads <= placement->count) {
            sweeps->points[sweeps->count++] = (struct measured_point){sweep_table, point};
            sweeps->members = (int)larger(sweeps->members, scenario.threads);
        } else {
            skipped++;
            fewest = (int)smaller(fewest, scenario.threads);
            most = (int)larger(most, scenario.threads);
        }
        scenario_free(&scenario);
    }
    if (skipped == points)
        return placement_check(placement, fewest, error);
    if (skipped)
        console_warn("skipping the %" PRId64 " of %" PRId64
                     " points that have %d%s threads, since the placement has room for %d",
                     skipped, points, fewest, most > fewest ? word_of(" to %d", most).text : "",
                     placement->count);
    return true;
}

bool sweeps_add_json(struct measured_sweeps *sweeps, struct sweep_table *sweep_table,
                     struct error *error, const char *format, ...) {
    char json[1024];
    va_list values;
    va_start(values, format);
    vsnprintf(json, sizeof json, format, values);
    va_end(values);
    struct document document;
    *sweep_table = (struct sweep_table){0};
    if (!document_parse(json, "probe", &document, error))
        return false;
    document.finds_latencies = document.fine_ticks = true;
    return sweep_table_open(document, NULL, sweep_table, error) &&
           sweeps_add(sweeps, sweep_table, error);
}

double sweeps_in(const struct measured_sweeps *sweeps, enum unit unit, double ticks) {
    return ticks / platform_ticks_per(sweeps->platform, unit == UNIT_NS);
}

cJSON *sweeps_machine(const struct measured_sweeps *sweeps, enum unit unit) {
    const struct spread *accesses = sweeps->measurement.accesses;
    bool alone = isnan(accesses[READ_MODIFIED].median);
    cJSON *machine = cJSON_CreateObject();
    cJSON_AddStringToObject(machine, "memory", MEMORY_NAMES[MEMORY_SERIALIZED]);
    json_put(machine, "rc",
             json_rounded(
                 sweeps_in(sweeps, unit, accesses[alone ? READ_OWN : READ_MODIFIED].median), 1));
    json_put(machine, "cc",
             json_rounded(fmax(0.1, sweeps_in(sweeps, unit,
                                              accesses[alone ? CAS_OWN : CAS_MODIFIED].median)),
                          1));
    cJSON_AddStringToObject(machine, "unit", UNIT_NAMES[unit]);
    json_put(machine, "ghz", json_real(sweeps->platform.ghz));
    return machine;
}

static void install_machines(const struct measured_sweeps *sweeps) {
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

/* The model's back-off and its starts need latencies before the series has found them. */
static bool probe_first(struct measured_sweeps *sweeps, struct benchmark *benchmark,
                        struct error *error) {
    struct series_plan plan = {.repeats = 15,
                               .handoff = sweeps->settings->plan.handoff,
                               .patience = sweeps->settings->plan.patience};
    struct progress progress;
    plan.monitor = progress_begin(&progress, "probing");
    if (!series_measure(benchmark, plan, &sweeps->measurement, error) ||
        sweeps->measurement.interrupted)
        return false;
    const struct spread *accesses = sweeps->measurement.accesses;
    sweeps->first_handoff = sweeps_in(sweeps, UNIT_CYCLES, sweeps->measurement.handoff.median);
    sweeps->first_retry = sweeps_in(sweeps, UNIT_CYCLES,
                                    accesses[READ_MODIFIED].median + accesses[CAS_MODIFIED].median);
    install_machines(sweeps);
    measurement_free(&sweeps->measurement);
    return true;
}

bool sweeps_open(struct measured_sweeps *sweeps, struct benchmark *benchmark, struct error *error) {
    const struct measure_settings *settings = sweeps->settings;
    sweeps->members = (int)smaller(settings->placement.count, larger(sweeps->members, 2));
    if (!benchmark_open(&settings->placement, sweeps->members, settings->use_pause, benchmark,
                        error))
        return false;
    sweeps->platform = benchmark->platform;
    if (!probe_first(sweeps, benchmark, error))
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
    struct progress progress;
    struct series_plan plan = sweeps->settings->plan;
    bool ok = sweeps_open(sweeps, &benchmark, error);
    plan.scenarios = sweeps->scenarios;
    plan.count = sweeps->count;
    plan.pairs = sweeps->measures_pairs;
    plan.monitor = progress_begin(&progress, "measuring");
    ok = ok && series_measure(&benchmark, plan, &sweeps->measurement, error);
    benchmark_close(&benchmark);
    progress_erase();
    if (!ok || sweeps->measurement.kept == 0)
        return false;
    if (!isnan(sweeps->measurement.accesses[READ_OWN].median))
        install_machines(sweeps);
    conditions_tell(sweeps);
    return true;
}

void sweeps_free(struct measured_sweeps *sweeps) {
    for (int i = 0; sweeps->scenarios && i < sweeps->count; i++)
        scenario_free(&sweeps->scenarios[i]);
    free(sweeps->scenarios);
    free(sweeps->points);
    measurement_free(&sweeps->measurement);
}
