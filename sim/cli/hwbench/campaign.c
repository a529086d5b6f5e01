#include "campaign.h"

#include "conditions.h"

#include "analysis/resolve.h"
#include "cli/console.h"
#include "cli/progress.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static bool check_sheet(const struct campaign *campaign, const struct sheet *sheet,
                        struct error *error) {
    for (int i = 0; i < sheet->grid.count; i++)
        if (strncmp(sheet->grid.dimensions[i].key, "machine", strlen("machine")) == 0)
            return BAD_INPUT(error, "%s: real hardware cannot vary it; use `lfsim sweep`",
                             sheet->grid.dimensions[i].key);
    int64_t points = campaign->count + grid_points(&sheet->grid);
    return (points <= MAX_MEASURED_POINTS &&
            points * campaign->setup->plan.repeats <= MAX_SAMPLES) ||
           BAD_INPUT(error,
                     "%" PRId64 " points of %d samples are past the limit of %d points and %d "
                     "samples on hardware; split the sweep, or lower --repeats",
                     points, campaign->setup->plan.repeats, MAX_MEASURED_POINTS, MAX_SAMPLES);
}

bool campaign_add(struct campaign *campaign, struct sheet *sheet, struct error *error) {
    if (!check_sheet(campaign, sheet, error))
        return false;
    const struct placement *placement = &campaign->setup->placement;
    int64_t points = grid_points(&sheet->grid), skipped = 0;
    int fewest = MAX_THREADS, most = 0; /* threads, among the skipped */
    sheet->source = "measured";
    campaign->sites = RESIZE(struct site, campaign->sites, campaign->count + points);
    for (int64_t point = 0; point < points; point++) {
        struct scenario scenario;
        if (!grid_scenario(&sheet->grid, &sheet->document, point, &scenario, error))
            return false;
        if (scenario.threads <= placement->count) {
            campaign->sites[campaign->count++] = (struct site){sheet, point};
            campaign->members = (int)larger(campaign->members, scenario.threads);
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

bool campaign_add_json(struct campaign *campaign, struct sheet *sheet, struct error *error,
                       const char *format, ...) {
    char json[1024];
    va_list values;
    va_start(values, format);
    vsnprintf(json, sizeof json, format, values);
    va_end(values);
    struct document document;
    *sheet = (struct sheet){0};
    if (!document_parse(json, "probe", &document, error))
        return false;
    document.finds_latencies = document.fine_ticks = true;
    return sheet_open(document, &(struct arguments){0}, sheet, error) &&
           campaign_add(campaign, sheet, error);
}

double campaign_in(const struct campaign *campaign, enum unit unit, double ticks) {
    return ticks / platform_ticks_per(campaign->platform, unit == UNIT_NS);
}

cJSON *campaign_machine(const struct campaign *campaign, enum unit unit) {
    const struct spread *accesses = campaign->measurement.accesses;
    bool alone = isnan(accesses[READ_MODIFIED].median);
    cJSON *machine = cJSON_CreateObject();
    cJSON_AddStringToObject(machine, "memory", MEMORY_NAMES[MEMORY_SERIALIZED]);
    json_put(
        machine, "rc",
        json_rounded(campaign_in(campaign, unit, accesses[alone ? READ_OWN : READ_MODIFIED].median),
                     1));
    json_put(machine, "cc",
             json_rounded(fmax(0.1, campaign_in(campaign, unit,
                                                accesses[alone ? CAS_OWN : CAS_MODIFIED].median)),
                          1));
    cJSON_AddStringToObject(machine, "unit", UNIT_NAMES[unit]);
    json_put(machine, "ghz", json_real(campaign->platform.ghz));
    return machine;
}

static void install_machines(const struct campaign *campaign) {
    for (int i = 0; i < campaign->count; i++) {
        struct document *document = &campaign->sites[i].sheet->document;
        if (i > 0 && campaign->sites[i].sheet == campaign->sites[i - 1].sheet)
            continue;
        if (campaign->setup->keeps_machine && json_member(document->root, "machine"))
            json_put(json_member(document->root, "machine"), "ghz",
                     json_real(campaign->platform.ghz));
        else
            json_put(document->root, "machine",
                     campaign_machine(campaign, document_unit(document)));
    }
}

/* The model's back-off and its starts need latencies before the series has found them. */
static bool probe_first(struct campaign *campaign, struct bench *bench, struct error *error) {
    struct series_plan plan = {.repeats = 15,
                               .handoff = campaign->setup->plan.handoff,
                               .patience = campaign->setup->plan.patience};
    struct progress progress;
    plan.monitor = progress_begin(&progress, "probing");
    if (!series_measure(bench, plan, &campaign->measurement, error) ||
        campaign->measurement.interrupted)
        return false;
    const struct spread *accesses = campaign->measurement.accesses;
    campaign->first_handoff =
        campaign_in(campaign, UNIT_CYCLES, campaign->measurement.handoff.median);
    campaign->first_retry = campaign_in(
        campaign, UNIT_CYCLES, accesses[READ_MODIFIED].median + accesses[CAS_MODIFIED].median);
    install_machines(campaign);
    measurement_free(&campaign->measurement);
    return true;
}

bool campaign_open(struct campaign *campaign, struct bench *bench, struct error *error) {
    const struct setup *setup = campaign->setup;
    campaign->members = (int)smaller(setup->placement.count, larger(campaign->members, 2));
    if (!bench_open(&setup->placement, campaign->members, setup->use_pause, bench, error))
        return false;
    campaign->platform = bench->platform;
    if (!probe_first(campaign, bench, error))
        return false;
    campaign->scenarios = NEW(struct scenario, campaign->count);
    for (int i = 0; i < campaign->count; i++) {
        struct site site = campaign->sites[i];
        struct scenario *scenario = &campaign->scenarios[i];
        if (!grid_scenario(&site.sheet->grid, &site.sheet->document, site.point, scenario, error))
            return false;
        /* A random start stays one, so that each sample draws its own. */
        struct pool pool = scenario->pool;
        *scenario = scenario->start.kind == START_RANDOM ? resolve_backoff(scenario)
                                                         : resolve(scenario, &pool);
        scenario->pool = pool;
    }
    return true;
}

bool campaign_measure(struct campaign *campaign, struct error *error) {
    struct bench bench;
    struct progress progress;
    struct series_plan plan = campaign->setup->plan;
    bool ok = campaign_open(campaign, &bench, error);
    plan.scenarios = campaign->scenarios;
    plan.count = campaign->count;
    plan.pairs = campaign->measures_pairs;
    plan.monitor = progress_begin(&progress, "measuring");
    ok = ok && series_measure(&bench, plan, &campaign->measurement, error);
    bench_close(&bench);
    progress_erase();
    if (!ok || campaign->measurement.kept == 0)
        return false;
    if (!isnan(campaign->measurement.accesses[READ_OWN].median))
        install_machines(campaign);
    conditions_tell(campaign);
    return true;
}

void campaign_free(struct campaign *campaign) {
    for (int i = 0; campaign->scenarios && i < campaign->count; i++)
        scenario_free(&campaign->scenarios[i]);
    free(campaign->scenarios);
    free(campaign->sites);
    measurement_free(&campaign->measurement);
}
