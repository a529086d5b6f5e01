/* The options that say where and how to measure. */
#pragma once

#include "cli/options.h"
#include "hardware/series.h"

extern const struct option_spec OPTION_CPUS, OPTION_ACROSS_SOCKETS, OPTION_SMT, OPTION_SYNTHETIC,
    OPTION_WORK, OPTION_SAMPLE_MS, OPTION_SAMPLES, OPTION_HANDOFF, OPTION_PATIENCE;

#define PLACEMENT_OPTIONS &OPTION_CPUS, &OPTION_ACROSS_SOCKETS, &OPTION_SMT
#define SAMPLING_OPTIONS                                                                           \
    &OPTION_WORK, &OPTION_SAMPLES, &OPTION_SAMPLE_MS, &OPTION_HANDOFF, &OPTION_PATIENCE

struct setup {
    struct placement placement;
    struct series_plan plan; /* with no scenarios, and its hand-off in cycles */
    bool use_pause;
    bool keeps_machine; /* the user gave the latencies that the model is to use */
};

/* Free the setup even after a failure. */
bool setup_read(const struct arguments *arguments, int default_repeats, struct setup *setup,
                struct error *error);
void setup_free(struct setup *setup);

/* A scenario that needs no latencies. */
bool setup_document(const struct arguments *arguments, struct document *document,
                    struct error *error);

/* The CPUs of the first so many threads. */
cJSON *setup_cpus(const struct setup *setup, int threads);
