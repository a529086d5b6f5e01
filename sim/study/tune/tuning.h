/* What `tune` is asked, and what it finds. */
#pragma once

#include "backoff_setting.h"

#include "base/parallel.h"

#include "analysis/code_assumptions.h"
#include "scenario/grid/grid.h"

/* Over a grid, throughputs are geometric means and the rest are the worst. */
struct score {
    double throughput;    /* from the scenario's own start */
    double burst, spread; /* from those starts */
    double worst;         /* at each point the least of the three; settings are ranked by it */
    double latency_p99;   /* with the pause between operations */
    double fairness, least_share;
    double given_up;
    bool is_too_short; /* a run was, for its longest wait */
};

/* A setting is fair if Jain's index is at least FAIR_INDEX, and the slowest thread has at least
 * FAIR_SHARE of the mean number of successes. */
#define FAIR_INDEX 0.9
#define FAIR_SHARE 0.5

/* A gain smaller than this is within the noise of the simulations, and not worth the code. */
#define LEAST_GAIN 1.01
/* Advice keeps this share of the throughput without back-off, at every lighter load. */
#define LEAST_SHARE_KEPT 0.9

/* A setting against no back-off at one load. Throughputs and pw are in the scenario's unit. */
struct load_gain {
    int threads;
    double pw;                   /* the mean before a loop; of several, the longest */
    double throughput, baseline; /* with the setting, and with no back-off */
    double gain;                 /* the first over the second */
    bool is_given;               /* this is the load that was asked about */
};

struct candidate {
    const struct backoff_family *family;
    struct setting setting;
    struct score score;
    bool unfair;              /* it starves threads, and more so than no back-off does */
    struct load_gain lighter; /* the lighter load at which its gain is least */
    struct load_gain doubled; /* twice the threads, or all the cores; all zeros if none is left */
    bool loses;               /* too much at that lighter load to be advised */
    bool fades;               /* it helps at the given load, and not with more threads */
};

enum { MOST_TUNED_POINTS = 64, MOST_LOAD_GAINS = 48 };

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

/* How the throughput depends on the threads, up to those given. */
struct tuned_scaling {
    int threads, peak_threads;
    double alone;       /* of one thread without back-off; 0 if one cannot run */
    double peak, given; /* with the best setting */
};

struct tuning {
    struct candidate ranking[FAMILY_COUNT]; /* each family's best, on fresh seeds */
    int count;                              /* of the families that apply */
    int best, baseline;                     /* places in the ranking */
    int points;                             /* of the grid */
    bool allows_starvation;
    bool this_load;       /* other loads had no say in the choice */
    bool never_backs_off; /* the code never called lfsim_backoff */
    struct load_gains load_gains;
    struct tuned_scaling scaling;
    int loads_checked; /* lighter ones, for the best setting */
    int loads_failed;  /* others at which the scenario does not run even without back-off */
    int64_t simulations;
    struct code_assumptions assumptions;
};

struct tune_plan {
    const struct document *document; /* of its own back-off, only give_up is kept */
    const struct grid *grid;
    bool allow_starvation;
    bool this_load;
};
