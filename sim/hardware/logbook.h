/* Every sample of a series, kept or not: written by series.c, and read by logbook.c. */
#pragma once

#include "regime.h"
#include "series.h"

/* What is sampled for each scenario, in the order of enum watch. */
enum { TRACK_TIMED, TRACK_WATCHED, TRACK_WORK, TRACKS };

struct entry {
    int regime;
    double handoff;
    struct sample *sample;
    struct glimpse glimpse;
    double accesses[ACCESS_COUNT];
    double *pairs; /* or NULL */
};

struct track {
    struct entry *entries;
    int count, wanted;
    int kept[MOST_REGIMES];
    int strikes; /* preempted samples since the last clean one */
};

/* The last track is the probe of single accesses. */
struct logbook {
    struct series_plan plan;
    struct track *tracks;
    int track_count, members;
    struct regimes regimes;
};

/* Fills in the measurement from one regime's entries, and takes their samples over. */
void logbook_digest(struct logbook *logbook, int regime, struct measurement *measurement);
