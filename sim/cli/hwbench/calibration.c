#include "calibration.h"

#include "conditions.h"

#include "cli/progress.h"
#include "cli/results.h"
#include "cli/scorecard.h"
#include "study/fit.h"

#include <math.h>
#include <stdlib.h>

const struct option_spec OPTION_MACHINE_OUT = {
    "--machine-out", "FILE",
    .help = "Also calibrate among the same samples, into this machine file"};

bool machine_out_check(const struct arguments *arguments, const char *other, struct error *error) {
    const char *path = argument_text(arguments, &OPTION_MACHINE_OUT);
    if (path && output_is_same(path, other))
        return BAD_INPUT(error, "--machine-out: %s is the other output too; choose another name",
                         path);
    return !path || output_probe(path, error);
}

/* The work is in odd lengths, which no sweep is likely to have, from a few hits to a far miss. */
bool probes_add(struct campaign *campaign, int threads, struct probes *probes,
                struct error *error) {
    static const char PROBE[] = "{\"threads\": 1, \"pw\": 0, \"cw\": 0, \"sweep\": {\"threads\": "
                                "%s, \"cw\": %s, \"pw\": %s}}";
    enum { CROWDS = 6 };
    const struct placement *placement = &campaign->setup->placement;
    if (placement->count < 2)
        return BAD_INPUT(error,
                         "calibration passes a cache line between 2 cores, and this placement has "
                         "1 (CPUs %s); allow more, or see `hwbench topology`",
                         placement->allowed.text);
    struct word crowds = word_of("[3");
    for (int i = 1, last = 3; i < CROWDS && threads > 3; i++) {
        int next = (int)lround(3 * pow(threads / 3.0, (double)i / (CROWDS - 1)));
        crowds = next > last ? word_of("%s, %d", crowds.text, next) : crowds;
        last = next;
    }
    return campaign_add_json(campaign, &probes->alone, error, PROBE, "[1]", "[7, 47]",
                             "[13, 139]") &&
           campaign_add_json(campaign, &probes->pair, error, PROBE, "[2]", "[7, 47, 113, 211, 709]",
                             "[13, 59, 139, 337, 911]") &&
           (threads < 3 ||
            campaign_add_json(campaign, &probes->crowd, error, PROBE,
                              word_of("%s]", crowds.text).text, "[7, 211]", "[13, 911]"));
}

void probes_free(struct probes *probes) {
    sheet_free(&probes->alone);
    sheet_free(&probes->pair);
    sheet_free(&probes->crowd);
}

/* Each pair's hand-off, scaled so that the first core's median pair has the measured rc, which is
 * what that rc was measured on. */
static cJSON *pairs_of(const struct campaign *campaign, enum unit unit) {
    int members = campaign->members;
    const double *pairs = campaign->measurement.pairs;
    double *first = NEW(double, members);
    for (int i = 1; i < members; i++)
        first[i - 1] = pairs[i];
    double scale = campaign->measurement.accesses[READ_MODIFIED].median /
                   statistics_median(first, members - 1);
    free(first);
    cJSON *rows = cJSON_CreateArray();
    for (int a = 0; a < members; a++) {
        cJSON *row = cJSON_CreateArray();
        for (int b = 0; b < a; b++)
            cJSON_AddItemToArray(
                row, json_rounded(campaign_in(campaign, unit, scale * pairs[a * members + b]), 1));
        cJSON_AddItemToArray(rows, row);
    }
    return rows;
}

static struct latencies measured_latencies(const struct campaign *campaign) {
    double cycles[ACCESS_COUNT];
    for (int i = 0; i < ACCESS_COUNT; i++)
        cycles[i] =
            fmax(0.1, campaign_in(campaign, UNIT_CYCLES, campaign->measurement.accesses[i].median));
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

static bool observe(const struct campaign *campaign, const struct sheet *sheet,
                    struct observations *observations, struct error *error) {
    if (!sheet->document.root)
        return true;
    struct document document = document_copy(&sheet->document);
    fit_prepare(&document, UNIT_CYCLES);
    if (campaign->measurement.pairs) {
        json_put(json_member(document.root, "machine"), "rc", json_count(1));
        json_put(json_member(document.root, "machine"), "pairs", pairs_of(campaign, UNIT_CYCLES));
    }
    bool ok = true;
    for (int i = 0; ok && i < campaign->count; i++) {
        const struct summary *summary = &campaign->measurement.readings[i].summary;
        if (campaign->sites[i].sheet != sheet || !(summary->throughput > 0))
            continue;
        struct observation *seen = &observations->items[observations->count];
        *seen = (struct observation){.throughput = summary->throughput,
                                     .failures = summary->failures_per_success};
        ok = grid_scenario(&sheet->grid, &document, campaign->sites[i].point, &seen->scenario,
                           error);
        observations->count += ok;
    }
    document_free(&document);
    return ok;
}

static bool fit_probes(const struct campaign *campaign, const struct probes *probes,
                       struct fit *fit, struct error *error) {
    struct observations observations = {NEW(struct observation, campaign->count), .count = 0};
    struct progress progress;
    bool ok = observe(campaign, &probes->alone, &observations, error) &&
              observe(campaign, &probes->pair, &observations, error) &&
              observe(campaign, &probes->crowd, &observations, error) &&
              fit_machine(&observations, measured_latencies(campaign), false,
                          (struct crew){.monitor = progress_begin(&progress, "fitting the probes")},
                          fit, error);
    progress_erase();
    observations_free(&observations);
    return ok;
}

static cJSON *spread_json(const struct campaign *campaign, enum unit unit, struct spread spread) {
    cJSON *object = cJSON_CreateObject();
    json_put(object, "median", json_rounded(campaign_in(campaign, unit, spread.median), 1));
    json_put(object, "q1", json_rounded(campaign_in(campaign, unit, spread.low), 1));
    json_put(object, "q3", json_rounded(campaign_in(campaign, unit, spread.high), 1));
    return object;
}

cJSON *calibration_machine(const struct campaign *campaign, const struct probes *probes,
                           enum unit unit, struct error *error) {
    struct fit fit;
    if (!fit_probes(campaign, probes, &fit, error))
        return NULL;
    cJSON *machine = results_new();
    cJSON_AddStringToObject(machine, "name", campaign->platform.cpu.text);
    latencies_put(
        machine, latencies_scaled(fit.latencies, unit == UNIT_NS ? 1 / campaign->platform.ghz : 1));
    cJSON_AddStringToObject(machine, "unit", UNIT_NAMES[unit]);
    json_put(machine, "ghz", json_real(campaign->platform.ghz));
    if (campaign->measurement.pairs)
        json_put(machine, "pairs", pairs_of(campaign, unit));
    cJSON *origin = results_group(machine, "origin");
    cJSON_AddStringToObject(origin, "kind", "calibrated");
    cJSON_AddStringToObject(origin, "note",
                            "rc, cc, upgrade, exclusive_read and any pairs are measured; the rest "
                            "is fitted to the probes");
    conditions_add(origin, campaign, unit);
    for (enum access access = 0; access < ACCESS_COUNT; access++)
        json_put(results_group(origin, "measured"), ACCESS_NAMES[access],
                 spread_json(campaign, unit, campaign->measurement.accesses[access]));
    json_put(origin, "probes", errors_json(fit.fitted));
    return machine;
}
