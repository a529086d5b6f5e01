/* Searches for the back-off that serves a scenario, or every point of a grid, best. */
#pragma once

#include "base/parallel.h"

#include "analysis/code_pilot.h"
#include "scenario/grid.h"

/* Lengths are in the scenario's unit. */
struct setting {
    enum policy policy; /* after a failure; never POLICY_MODEL */
    double step, max, jitter;
    double parallel; /* a pause between operations */
    bool model;      /* instead, pause for as long as reaches the model's peak */
};

/* Over a grid, throughputs are geometric means and the rest are the worst. */
struct score {
    double throughput;    /* from the scenario's own start */
    double burst, spread; /* from those starts */
    double worst;         /* at each point the least of the three; settings are ranked by it */
    double latency_p99;   /* with the pause between operations */
    double fairness, least_share;
    double pause; /* between operations, at the first point */
};

/* A setting is fair if Jain's index is at least FAIR_INDEX, and the slowest thread has at least
 * FAIR_SHARE of the mean number of successes. */
#define FAIR_INDEX 0.9
#define FAIR_SHARE 0.5

struct candidate {
    const char *family;
    struct setting setting;
    struct score score;
    bool unfair; /* it starves threads, and more so than no back-off does */
};

enum { FAMILY_COUNT = 8, MOST_TUNED_POINTS = 64 };

/* The best setting against no back-off at one load. Throughputs and pw are in the scenario's unit.
 */
struct load_gain {
    int threads;
    double pw;                   /* the mean before a loop */
    double throughput, baseline; /* with the setting, and with no back-off */
    double gain;                 /* the first over the second */
    bool is_given;               /* this is the load that was asked about */
};

enum { MOST_LOAD_GAINS = 48 };

struct load_row {
    struct load_gain items[MOST_LOAD_GAINS];
    int count;
};

/* Both rows rise, and pass through the given load: of a grid, its heaviest. They are empty if no
 * back-off is best. */
struct load_gains {
    struct load_row by_threads; /* from 1 to twice those given, or as many as the machine has */
    struct load_row by_work;    /* from the given pw until the threads hardly meet */
};

struct tuning {
    struct candidate ranking[FAMILY_COUNT]; /* each family's best, on fresh seeds */
    int count;                              /* of the families that apply */
    bool pause_only;                        /* the code never called lfsim_backoff */
    bool drops_give_up; /* the scenario limits its retries, and no candidate does */
    int best, baseline; /* places in the ranking */
    struct load_gains load_gains;
    int64_t simulations;
    struct code_assumptions assumptions;
};

struct tune_plan {
    const struct document *document; /* its own back-off is ignored */
    const struct grid *grid;
    bool allow_starvation;
    const struct code_pilot *pilots; /* set by `tune`: for each point of code, without back-off */
};

/* Refuses what `tune` would refuse for its kind: a scenario with groups. */
bool tune_check(const struct document *document, struct error *error);
bool tune(struct tune_plan plan, struct parallelism parallelism, struct tuning *tuning,
          struct error *error);

/* The plan's first point with the best setting, exactly as it was simulated: a pause is a length,
 * and has its loop. On success the caller frees the scenario. */
bool tuning_scenario(struct tune_plan plan, const struct tuning *tuning, struct scenario *scenario,
                     struct error *error);

/* As the value of a scenario's "backoff". */
cJSON *setting_json(struct setting setting);
