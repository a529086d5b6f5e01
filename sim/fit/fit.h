/* The machine that best explains some measurements. */
#pragma once

#include "base/parallel.h"
#include "fit_parameters.h"

struct fit {
    struct latencies latencies;
    struct errors fitted;       /* on the rows that it was fitted to */
    struct errors left_out;     /* on each row, from a fit that did not see it */
    bool loose[FIT_PARAMETERS]; /* the data leaves it uncertain by a factor of 1.5 or more */
    int most_threads;
};

/* A fit sees at most this many rows, evenly spaced. */
enum { MOST_FITTED_ROWS = 96 };

/* The fit keeps any rc, cc, upgrade and exclusive_read that `known` gives. The search starts from
 * its hit latencies, and tries no reclaim longer than its reclaim. Without `validate` there is no
 * cross-validation: `left_out` has no rows, and the fit takes a third of the time. */
bool fit_machine(const struct observations *observations, struct latencies known, bool validate,
                 struct parallelism parallelism, struct fit *fit, struct error *error);

/* The same without validation, for data with many rows of one and two threads. Those alone settle
 * the hits and the noise. The costly rows of more threads, whose short simulations are noisy, then
 * take part in a search over the few parameters that remain. */
bool fit_machine_in_stages(const struct observations *observations, struct latencies known,
                           struct parallelism parallelism, struct fit *fit, struct error *error);

/* Replaces the document's machine with a placeholder, so that observations can be read before the
 * latencies are known. The placeholder has the given unit and keeps the clock rate. */
void fit_prepare(struct document *document, enum unit unit);

/* Copies what the document's machine says about running code, which a fit leaves as it is. */
void fit_keep_code_keys(cJSON *machine, const struct document *document);
