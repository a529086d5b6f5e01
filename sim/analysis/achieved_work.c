#include "achieved_work.h"

#include "base/bounds.h"
#include "scenario/work.h"

#include <math.h>

static ticks_t ticks_of(const struct scenario *scenario, double units) {
    return llround(scenario_ticks(scenario, units));
}

/* Real critical work mostly either hits or misses, so two lengths describe it. */
static struct work hit_or_miss(struct scenario *scenario, double mean, double sd) {
    if (!(sd > 0 && mean > 0))
        return work_constant(ticks_of(scenario, mean));
    struct work work = work_constant(UNSET);
    work.dist = DIST_EMPIRICAL;
    work.values = (struct durations){POOL_NEW(&scenario->pool, ticks_t, 2), 2};
    work.values.items[0] = ticks_of(scenario, mean - fmin(sd, mean));
    work.values.items[1] = ticks_of(scenario, mean + fmin(sd, mean));
    return work;
}

void achieved_apply(struct scenario *scenario, struct achieved achieved) {
    if (!isnan(achieved.added_pw)) {
        scenario->backoff.model = false;
        scenario->backoff.parallel = ticks_of(scenario, achieved.added_pw);
    }
    /* Code does its own work when it is simulated, so adding it would count it twice. */
    if (scenario->structure.kind == STRUCTURE_synthetic || scenario->detail == DETAIL_CODE ||
        scenario->groups.count > 0)
        return;
    for (int i = 0; i < scenario->loops.count; i++) {
        double cw = isnan(achieved.loop_cw[i]) ? achieved.cw : achieved.loop_cw[i];
        if (!isnan(cw))
            scenario->loops.items[i].cw = hit_or_miss(scenario, cw, achieved.cw_sd);
    }
    /* What the structure does outside its loops is a constant on top of the drawn work. */
    if (!isnan(achieved.pw)) {
        double drawn = work_mean(&scenario->loops.items[scenario->loops.count - 1].pw);
        scenario->backoff.model = false;
        scenario->backoff.parallel =
            ticks_of(scenario, achieved.pw - scenario_units(scenario, drawn));
    }
}

bool achieved_differs(const struct scenario *scenario, struct achieved achieved) {
    double pw = isnan(achieved.added_pw) ? 0 : achieved.added_pw, cw = 0;
    for (int i = 0; i < scenario->loops.count; i++) {
        pw += scenario_units(scenario, work_mean(&scenario->loops.items[i].pw));
        cw += scenario_units(scenario, work_mean(&scenario->loops.items[i].cw)) /
              scenario->loops.count;
    }
    return scenario->structure.kind == STRUCTURE_synthetic && scenario->detail != DETAIL_CODE &&
           (fabs(achieved.pw - pw) > fmax(pw / 10, 10) ||
            fabs(achieved.cw - cw) > fmax(cw / 10, 10));
}
