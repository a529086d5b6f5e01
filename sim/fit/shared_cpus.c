#include "shared_cpus.h"

#include "analysis/outcome.h"
#include "code/shipped_workload.h"

#include <stdlib.h>

bool shared_cpus_take_rows(struct dataset *dataset, const struct document *document,
                           struct observations *rows, struct error *error) {
    struct observations all = {0};
    bool can_run =
        shipped_workload_exists() && observations_read(dataset, document, &all, &(struct error){0});
    *rows = (struct observations){.items = all.items};
    for (int i = 0; i < all.count; i++) {
        if (can_run && dataset_is_oversubscribed(dataset, all.items[i].row))
            rows->items[rows->count++] = all.items[i];
        else
            scenario_free(&all.items[i].scenario);
    }
    return dataset_remove_oversubscribed(dataset, error);
}

struct prediction {
    const struct observations *rows;
    struct latencies latencies;
    double *errors;
};

static bool predict_row(void *context, int64_t index, struct monitor monitor, struct error *error) {
    const struct prediction *prediction = context;
    const struct observation *row = &prediction->rows->items[index];
    struct scenario scenario = row->scenario;
    struct figures figures;
    latencies_apply(&scenario, prediction->latencies);
    if (!simulate_figures(&scenario, monitor, &figures, error))
        return false;
    prediction->errors[index] = relative_error(figures.summary.throughput, row->throughput);
    return true;
}

bool shared_cpus_predict(const struct observations *rows, struct latencies latencies,
                         struct parallelism parallelism, struct errors *errors,
                         struct error *error) {
    struct prediction prediction = {rows, latencies, NEW(double, rows->count)};
    bool ok = parallel_run(parallelism_nested(parallelism),
                           (struct tasks){rows->count, &prediction, .run = predict_row}, error);
    *errors = errors_of(prediction.errors, ok ? rows->count : 0);
    free(prediction.errors);
    return ok;
}
