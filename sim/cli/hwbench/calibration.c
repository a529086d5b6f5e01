#include "calibration.h"

#include "conditions.h"

#include "cli/results.h"

#include <math.h>

bool calibration_add_probes(struct campaign *campaign, struct sheet *probes, struct error *error) {
    struct document document;
    *probes = (struct sheet){0};
    if (!document_parse("{\"threads\":1,\"pw\":0,\"cw\":1}", "probe", &document, error))
        return false;
    return sheet_open(document, &(struct arguments){0}, probes, error) &&
           campaign_add(campaign, probes, error);
}

static cJSON *spread_json(const struct campaign *campaign, enum unit unit, struct spread spread) {
    cJSON *object = cJSON_CreateObject();
    json_put(object, "median", json_rounded(campaign_in(campaign, unit, spread.median), 1));
    json_put(object, "q1", json_rounded(campaign_in(campaign, unit, spread.low), 1));
    json_put(object, "q3", json_rounded(campaign_in(campaign, unit, spread.high), 1));
    return object;
}

cJSON *calibration_machine(const struct campaign *campaign, const struct sheet *probes,
                           enum unit unit, struct error *error) {
    (void)probes;
    (void)error;
    cJSON *machine = campaign_machine(campaign, unit), *origin = results_group(machine, "origin");
    cJSON_AddStringToObject(origin, "kind", "calibrated");
    conditions_add(origin, campaign, unit);
    for (enum access access = 0; access < ACCESS_COUNT; access++)
        json_put(results_group(origin, "measured"), ACCESS_NAMES[access],
                 spread_json(campaign, unit, campaign->measurement.accesses[access]));
    return machine;
}
