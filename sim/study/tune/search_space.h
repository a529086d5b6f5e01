/* What `tune` learns of a scenario before it searches: the scales of time, and what can be tried.
 */
#pragma once

#include "tuning.h"

#include "analysis/code_pilot.h"

/* Lengths are in the scenario's unit. */
struct tuned_point {
    int threads;
    double work;      /* the mean parallel work in a pass */
    double turn;      /* about how long one pass keeps the line from the others */
    double most_work; /* that the scenario's tick allows */
    struct code_pilot pilot;
};

/* Nothing here depends on the order of the points, except `points`. */
struct search_space {
    struct tune_plan plan;
    struct tuned_point points[MOST_TUNED_POINTS];
    int count;
    double shortest, longest; /* of the delays that are tried */
    double margin;            /* added to the best pause */
    double model_pause;       /* the longest that any point needs to reach the model's peak */
    int64_t give_up;
    bool beyond_model, is_code;
    bool is_random;                  /* at every point, so that threads cannot stay in step */
    bool is_noisy;                   /* the machine is, at every point */
    bool backs_off;                  /* at some point, a delay after a failure has an effect */
    bool knows_wait[WAIT_SLEEP + 1]; /* the machine has the cost of that kind of wait */
};

bool search_space_find(struct tune_plan plan, struct monitor monitor, struct search_space *space,
                       struct error *error);
bool search_space_allows(const struct search_space *space, const struct backoff_family *family);

/* A point of the plan with a setting, resolved. `threads` is 0 for the point's own. On success the
 * caller frees the scenario. */
bool setting_scenario(struct tune_plan plan, int64_t point, int threads, struct setting setting,
                      struct scenario *scenario, struct error *error);
double scenario_parallel_work(const struct scenario *scenario);
