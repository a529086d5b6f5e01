#include "readings.h"

#include "analysis/theory.h"

#include <string.h>

bool readings_predict(const struct campaign *campaign, int site, struct prediction *prediction,
                      struct error *error) {
    const struct sheet *sheet = campaign->sites[site].sheet;
    struct scenario scenario;
    if (!grid_scenario(&sheet->grid, &sheet->document, campaign->sites[site].point, &scenario,
                       error))
        return false;
    achieved_apply(&scenario, readings_achieved(campaign, site));
    *prediction = theory_prediction(&scenario);
    scenario_free(&scenario);
    return true;
}

struct achieved readings_achieved(const struct campaign *campaign, int site) {
    const struct scenario *scenario = &campaign->scenarios[site];
    const struct reading *reading = &campaign->measurement.readings[site];
    return (struct achieved){reading->pw,
                             reading->cw,
                             scenario_units(scenario, (double)scenario->backoff.parallel),
                             {reading->loop_cw[0], reading->loop_cw[1]},
                             reading->cw_sd};
}

bool readings_csv(const struct campaign *campaign, const struct sheet *sheet, struct text *csv,
                  struct error *error) {
    /* They are nearly always set to fit the cores, and `lfsim compare` must not have to be told. */
    bool varies_threads = false;
    for (int i = 0; i < sheet->grid.count; i++)
        varies_threads |= strcmp(sheet->grid.dimensions[i].key, "threads") == 0;
    sheet_add_header(csv, sheet);
    text_add(csv,
             ",achieved_pw,achieved_cw,achieved_cw_0,achieved_cw_1,achieved_cw_sd,added_pw,"
             "handoff,dropped,"
             "ran_empty%s\n",
             varies_threads ? "" : ",threads");
    for (int i = 0; i < campaign->count; i++) {
        const struct reading *reading = &campaign->measurement.readings[i];
        const struct scenario *scenario = &campaign->scenarios[i];
        struct point_result result = {reading->summary,
                                      .kind = "none",
                                      .f = UNSET,
                                      .repeats = reading->kept,
                                      .loops = scenario->loops.count,
                                      .unit = scenario->machine.unit};
        if (campaign->sites[i].sheet != sheet || reading->kept == 0)
            continue;
        if (!readings_predict(campaign, i, &result.prediction, error))
            return false;
        sheet_add_row(csv, sheet, campaign->sites[i].point, &result);
        sheet_add_number(csv, reading->pw);
        sheet_add_number(csv, reading->cw);
        for (int loop = 0; loop < MAX_STRUCTURE_LOOPS; loop++)
            sheet_add_number(csv, reading->loop_cw[loop]);
        sheet_add_number(csv, reading->cw_sd);
        sheet_add_number(csv, readings_achieved(campaign, i).added_pw);
        text_add(csv, ",%.1f,%d,%d",
                 campaign_in(campaign, result.unit, campaign->measurement.handoff.median),
                 reading->dropped, reading->exhausted);
        text_add(csv, "%s\n", varies_threads ? "" : word_of(",%d", scenario->threads).text);
    }
    return true;
}
