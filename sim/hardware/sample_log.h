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
    struct watched_times watched;
    double accesses[ACCESS_COUNT];
    double *pairs; /* or NULL */
};

struct track {
    struct entry *entries;
    int count, wanted;
    int kept[MOST_REGIMES];
    int preempted_in_a_row; /* preempted samples since the last clean one */
};

/* The last track is the probe of single accesses. */
struct sample_log {
    struct series_plan plan;
    struct track *tracks;
    int track_count, members;
    struct regimes regimes;
};

/* Fills in the measurement from one regime's entries, and takes their samples over. */
void sample_log_summarise(struct sample_log *sample_log, int regime,
                          struct measurement *measurement);
