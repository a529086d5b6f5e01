/* The options that say where and how to measure. */
#pragma once

#include "cli/options.h"
#include "hardware/series.h"

extern const struct option_spec OPTION_CPUS, OPTION_ACROSS_SOCKETS, OPTION_SMT, OPTION_SYNTHETIC,
    OPTION_WORK, OPTION_SAMPLE_MS, OPTION_SAMPLES, OPTION_HANDOFF, OPTION_PATIENCE;

#define PLACEMENT_OPTIONS &OPTION_CPUS, &OPTION_ACROSS_SOCKETS, &OPTION_SMT
#define SAMPLING_OPTIONS                                                                           \
    &OPTION_WORK, &OPTION_SAMPLES, &OPTION_SAMPLE_MS, &OPTION_HANDOFF, &OPTION_PATIENCE

struct measure_settings {
    struct placement placement;
    struct series_plan plan; /* with no scenarios, and its hand-off in cycles */
    bool use_pause;
    bool keeps_machine; /* the user gave the latencies that the model is to use */
};

/* Free the setup even after a failure. */
bool settings_read(const struct arguments *arguments, int default_repeats,
                   struct measure_settings *settings, struct error *error);
void settings_free(struct measure_settings *settings);

/* A scenario that needs no latencies. */
bool settings_document(const struct arguments *arguments, struct document *document,
                       struct error *error);

/* The CPUs of the first so many threads. */
cJSON *settings_cpus(const struct measure_settings *settings, int threads);
