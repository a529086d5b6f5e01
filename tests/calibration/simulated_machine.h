/* A machine with known latencies, which the simulator runs in place of real cores. */
#pragma once

#include "measurement/settings.h"
#include "sampling/stream.h"

struct simulated_machine {
    const char *synthetic; /* its shape, for hwloc */
    const char *topology;  /* the same shape and its latencies, as machine.topology */
    double rc;             /* the latency that goes with the other parameters */
    double read_overlap;
    bool siblings_share;

    /* Set by simulated_settings, and while it is measured: */
    struct sample_source source;
    int cpus[MAX_CORES]; /* of the members */
    struct stream stream;
    int64_t samples;
    int sampled_pairs[MAX_CORES]; /* for each CPU: 1 + its latest partner in a two-thread sample */
};

/* Settings that measure the machine, in cycles at 1 GHz. Free them with settings_free. */
struct measure_settings simulated_settings(struct simulated_machine *machine,
                                           struct placement_request request);

/* The synthetic loop on the given CPUs of the machine. */
struct scenario simulated_scenario(const struct simulated_machine *machine, const int *cpus,
                                   int threads, double pw, double cw);

/* Successes in a cycle, over a run long enough to give that to about 1%. */
double simulated_throughput(const struct scenario *scenario);
