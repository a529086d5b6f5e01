#include "commands.h"
#include "measured_table.h"

#include "cli/experiments.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_SAMPLES = 31, PAPER_THREADS = 8 };

/* The paper's 4, 6 and 8 threads become a half, three quarters and all of the cores. */
static cJSON *scale_threads(const cJSON *list, int cores) {
    cJSON *scaled = cJSON_CreateArray();
    const cJSON *item;
    int64_t last = 0;
    cJSON_ArrayForEach(item, list) {
        int64_t threads =
            clamped(llround(item->valuedouble * cores / PAPER_THREADS), smaller(2, cores), cores);
        if (threads != last)
            cJSON_AddItemToArray(scaled, json_count(last = threads));
    }
    return scaled;
}

/* Contention ends at a pw that grows with the threads, so "FROM:TO:STEP" grows with them. */
static cJSON *scale_range(const char *range, int cores) {
    double factor = fmax(0.5, (double)cores / PAPER_THREADS);
    char *rest;
    double from = strtod(range, &rest), to = strtod(rest + 1, &rest), step = strtod(rest + 1, NULL);
    return cJSON_CreateString(word_of("%.0f:%.0f%s", from, to * factor,
                                      step > 0 ? word_of(":%.0f", step * factor).text : rest)
                                  .text);
}

static void fit_to_cores(cJSON *root, int cores) {
    cJSON *sweep = json_member(root, "sweep"), *sized = cJSON_CreateObject();
    const cJSON *key;
    json_put(root, "threads", json_count(cores));
    cJSON_ArrayForEach(key, sweep) {
        if (strcmp(key->string, "threads") == 0) {
            json_put(sized, key->string, scale_threads(key, cores));
        } else if (cJSON_IsString(key)) {
            json_put(sized, key->string, scale_range(key->valuestring, cores));
        } else if (strcmp(key->string, "cw") == 0 && json_member(root, "structure")) {
            /* A real stack's critical work is set by its cache misses. */
            json_put(sized, "structure.stride",
                     json_parse("[\"single\", \"large\"]", &(struct error){0}));
            json_put(sized, "structure.pops", json_parse("[1, 2, 4]", &(struct error){0}));
        } else {
            json_put(sized, key->string, cJSON_Duplicate(key, true));
        }
    }
    json_put(root, "sweep", sized);
}

static bool measure_one(const struct experiment *experiment, const struct arguments *arguments,
                        const struct measure_settings *settings, const char *folder,
                        struct error *error) {
    struct document document;
    struct sweep_table sweep_table = {0};
    struct measured_sweeps sweeps = {.settings = settings};
    struct text csv = {0};
    if (!document_load(experiment_source(experiment).text, &document, error))
        return false;
    fit_to_cores(document.root, settings->placement.count);
    document.finds_latencies = document.fine_ticks = true;
    bool ok = options_edit(arguments, &document, error);
    if (!ok)
        document_free(&document);
    ok = ok && options_sweep_table(document, arguments, &sweep_table, error) &&
         sweep_table_require_keys(&sweep_table, error) &&
         sweeps_add(&sweeps, &sweep_table, error) && sweeps_measure(&sweeps, error) &&
         !sweeps.measurement.interrupted &&
         measured_table_csv(&sweeps, &sweep_table, &csv, error) &&
         experiment_save(experiment, arguments, folder, text_view(&csv), error);
    text_free(&csv);
    sweeps_free(&sweeps);
    sweep_table_free(&sweep_table);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error) {
    struct measure_settings settings;
    const char *folder;
    bool ok = settings_read(arguments, DEFAULT_SAMPLES, &settings, error) &&
              experiments_check(arguments, error) &&
              options_folder(arguments, "measured", &folder, error);
    for (const struct experiment *experiment = EXPERIMENTS; ok && experiment->name; experiment++)
        ok = !experiment_is_chosen(experiment, arguments) ||
             measure_one(experiment, arguments, &settings, folder, error);
    settings_free(&settings);
    return ok;
}

const struct command COMMAND_PAPER = {
    "paper",
    "[EXPERIMENT...]",
    0,
    ANY_NUMBER,
    .summary = "Measure the paper's experiments, into a folder of pictures",
    .description = "Runs the experiments of `lfsim paper`, or those named, on real cores, with 31 "
                   "samples of each point. The paper's 4, 6 and 8 threads become a half, three "
                   "quarters and all of the placement, and the range of pw grows with them.",
    .options = OPTIONS(SCENARIO_OPTIONS, &OPTION_FOLDER, &OPTION_PICTURES, PLACEMENT_OPTIONS,
                       SAMPLING_OPTIONS),
    .examples = EXAMPLES("hwbench paper -o measured",
                         "hwbench paper treiber --across-sockets --work pause -o measured"),
    .run = run,
};
