/* The points of several sweeps, measured in one series, so that all come from one regime. */
#pragma once

#include "measure_options.h"

#include "study/sweep_table.h"

/* A point that there are cores for. */
struct measured_point {
    struct sweep_table *sweep_table;
    int64_t point;
};

/* Start from {.setup}. The sheets must outlive the campaign. */
struct measured_sweeps {
    const struct measure_settings *settings;
    bool measures_pairs;
    struct measured_point *points;
    int count, members;
    /* Once it is open, in cycles: */
    double first_handoff, first_retry; /* the second is a read and a CAS that both miss */
    /* Once it is measured: */
    struct scenario *scenarios; /* for each site, as it was run */
    struct platform platform;
    struct measurement measurement;
};

/* Says which points must be skipped for want of cores, and fails if all must. */
bool sweeps_add(struct measured_sweeps *sweeps, struct sweep_table *sweep_table,
                struct error *error);

/* The same for a scenario of our own, with its sweep. Free the sheet even after a failure. */
bool sweeps_add_json(struct measured_sweeps *sweeps, struct sweep_table *sweep_table,
                     struct error *error, const char *format, ...) PRINTF_LIKE(4);

/* Pins the threads, and readies the scenarios. Close the bench even after a failure. */
bool sweeps_open(struct measured_sweeps *sweeps, struct benchmark *benchmark, struct error *error);
/* The same, then measures and lets the cores go. Each sheet's machine becomes the measured one,
 * unless the setup keeps it. After Ctrl-C it succeeds if it has any sample. */
bool sweeps_measure(struct measured_sweeps *sweeps, struct error *error);
void sweeps_free(struct measured_sweeps *sweeps);

/* Timer ticks in the unit. */
double sweeps_in(const struct measured_sweeps *sweeps, enum unit unit, double ticks);
/* The paper's two latencies, as a serialized machine. */
cJSON *sweeps_machine(const struct measured_sweeps *sweeps, enum unit unit);
