/* The points of several sweeps, measured in one series, so that all come from one regime. */
#pragma once

#include "setup.h"

#include "cli/sheet.h"

/* A point that there are cores for. */
struct site {
    struct sheet *sheet;
    int64_t point;
};

/* Start from {.setup}. The sheets must outlive the campaign. */
struct campaign {
    const struct setup *setup;
    bool measures_pairs;
    struct site *sites;
    int count, members;
    /* Once it is open, in cycles: */
    double first_handoff, first_retry; /* the second is a read and a CAS that both miss */
    /* Once it is measured: */
    struct scenario *scenarios; /* for each site, as it was run */
    struct platform platform;
    struct measurement measurement;
};

/* Says which points must be skipped for want of cores, and fails if all must. */
bool campaign_add(struct campaign *campaign, struct sheet *sheet, struct error *error);

/* The same for a scenario of our own, with its sweep. Free the sheet even after a failure. */
bool campaign_add_json(struct campaign *campaign, struct sheet *sheet, struct error *error,
                       const char *format, ...) PRINTF_LIKE(4);

/* Pins the threads, and readies the scenarios. Close the bench even after a failure. */
bool campaign_open(struct campaign *campaign, struct bench *bench, struct error *error);
/* The same, then measures and lets the cores go. Each sheet's machine becomes the measured one,
 * unless the setup keeps it. After Ctrl-C it succeeds if it has any sample. */
bool campaign_measure(struct campaign *campaign, struct error *error);
void campaign_free(struct campaign *campaign);

/* Timer ticks in the unit. */
double campaign_in(const struct campaign *campaign, enum unit unit, double ticks);
/* The paper's two latencies, as a serialized machine. */
cJSON *campaign_machine(const struct campaign *campaign, enum unit unit);
