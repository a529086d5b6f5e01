/* Times what `lfsim run` does, statistics included.
 * Usage: bench_engine SCENARIO_JSON fast|plain. Prints attempts per second and failures per
 * success. */
#include "analysis/outcome.h"
#include "scenario/document.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

int main(int argc, char **argv) {
    struct document document;
    struct scenario scenario;
    struct outcome outcome;
    struct error error = {0};
    bool ok = argc == 3 && document_parse(argv[1], "benchmark", &document, &error) &&
              document_read(&document, &scenario, &error);
    double began = seconds();
    if (!ok || !simulate(&scenario,
                         (struct simulation){.engine = strcmp(argv[2], "plain") == 0 ? ENGINE_PLAIN
                                                                                     : ENGINE_FAST,
                                             .detailed = true},
                         &outcome, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return 2;
    }
    printf("%.0f %.3f\n", (double)outcome.totals.attempts / (seconds() - began),
           outcome.summary.failures_per_success);
    return 0;
}
