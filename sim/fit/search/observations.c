#include "observations.h"

#include "analysis/achieved_work.h"
#include "record/statistics.h"
#include "scenario/json/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool check_table(const struct dataset *dataset, struct error *error) {
    const char *name = dataset->table.name;
    if (dataset->is_of_program)
        return BAD_INPUT(error,
                         "%s: a sweep of a whole program has no scenario; `lfsim diff` sets it "
                         "beside another table",
                         name);
    return dataset->key_count > 0 || dataset->rows <= 1 ||
           BAD_INPUT(error,
                     "%s: no column is named after a scenario key, such as threads or pw, so "
                     "nothing tells the rows apart",
                     name);
}

const struct key_column *observations_machine_key(const struct dataset *dataset) {
    for (int i = 0; i < dataset->key_count; i++)
        if (strncmp(dataset->keys[i].path.text, "machine", strlen("machine")) == 0)
            return &dataset->keys[i];
    return NULL;
}

static bool check_unit(const struct dataset *dataset, const struct document *document,
                       struct error *error) {
    const char *unit = UNIT_NAMES[document_unit(document)];
    return !*dataset->unit || strcmp(dataset->unit, unit) == 0 ||
           BAD_INPUT(error, "%s is in %s, and the scenario's machine is in %s; use a machine in %s",
                     dataset->table.name, dataset->unit, unit, dataset->unit);
}

/* A cell that only names a structure replaces the scenario's whole one. How the locks are written
 * holds for every row all the same, unless the table says otherwise. */
static bool keep_lock_style(const struct document *document, struct document *varied,
                            struct error *error) {
    static const char *const OPTIONS[] = {"tight_spin", "shares_line"};
    for (int i = 0; i < COUNT_OF(OPTIONS); i++) {
        const cJSON *value = json_member(json_member(document->root, "structure"), OPTIONS[i]);
        if (value && !json_member(json_member(varied->root, "structure"), OPTIONS[i]) &&
            !document_set(varied, word_of("structure.%s", OPTIONS[i]).text,
                          cJSON_Duplicate(value, true), error))
            return false;
    }
    return true;
}

/* It is put in directly, since the machine is the same one and a fit's range still holds. */
static void share_cpus(const struct dataset *dataset, int row, struct document *varied) {
    if (dataset_is_oversubscribed(dataset, row))
        json_put(json_group(varied->root, "machine"), "cpus",
                 json_count(dataset_cpus(dataset, row)));
}

bool observations_read(struct dataset *dataset, const struct document *document,
                       struct observations *observations, struct error *error) {
    const struct key_column *machine = observations_machine_key(dataset);
    *observations = (struct observations){0};
    if (machine)
        return BAD_INPUT(
            error,
            "%s: the column \"%s\" varies the machine, and measurements are of one; remove it",
            dataset->table.name, machine->path.text);
    return observations_read_on(NULL, dataset, document, observations, error);
}

bool observations_read_on(const char *memory, struct dataset *dataset,
                          const struct document *document, struct observations *observations,
                          struct error *error) {
    const double *failures, *pw, *cw, *first, *second, *sd, *added;
    *observations = (struct observations){0};
    if (!check_table(dataset, error) ||
        !dataset_numbers(dataset, "failures_per_success", &failures, error) ||
        !dataset_numbers(dataset, "achieved_pw", &pw, error) ||
        !dataset_numbers(dataset, "achieved_cw", &cw, error) ||
        !dataset_numbers(dataset, "achieved_cw_0", &first, error) ||
        !dataset_numbers(dataset, "achieved_cw_1", &second, error) ||
        !dataset_numbers(dataset, "achieved_cw_sd", &sd, error) ||
        !dataset_numbers(dataset, "added_pw", &added, error))
        return false;
    observations->items = NEW(struct observation, dataset->rows);
    for (int row = 0; row < dataset->rows; row++) {
        struct observation *it = &observations->items[observations->count];
        struct document varied;
        if (!(dataset->throughput[row] > 0))
            continue;
        *it = (struct observation){
            .throughput = dataset->throughput[row], .failures = failures[row], .row = row};
        if (!dataset_document(dataset, row, document, &varied, error))
            return false;
        varied.fine_ticks = true;
        bool ok =
            keep_lock_style(document, &varied, error) && document_complete(&varied, error) &&
            check_unit(dataset, &varied, error) &&
            (!memory || document_set(&varied, "machine.memory", cJSON_CreateString(memory), error));
        if (ok)
            share_cpus(dataset, row, &varied);
        ok = ok && document_read(&varied, &it->scenario, error);
        document_free(&varied);
        if (!ok)
            return false;
        struct achieved achieved = {
            pw[row], cw[row], added[row], {first[row], second[row]}, sd[row]};
        observations->unlike += achieved_differs(&it->scenario, achieved);
        achieved_apply(&it->scenario, achieved);
        observations->count++;
    }
    return observations->count > 0 ||
           BAD_INPUT(error, "%s: no row has a positive throughput", dataset->table.name);
}

void observations_free(struct observations *observations) {
    for (int i = 0; i < observations->count; i++)
        scenario_free(&observations->items[i].scenario);
    free(observations->items);
    *observations = (struct observations){0};
}

int observations_structures(const struct observations *observations) {
    bool seen[STRUCTURE_KINDS] = {0};
    int count = 0;
    for (int i = 0; i < observations->count; i++) {
        enum structure_kind kind = observations->items[i].scenario.structure.kind;
        count += !seen[kind];
        seen[kind] = true;
    }
    return count;
}

bool observations_have_siblings(const struct observations *observations) {
    for (int i = 0; i < observations->count; i++)
        if (observations->items[i].scenario.machine.distances.siblings)
            return true;
    return false;
}

bool observations_have_code(const struct observations *observations) {
    for (int i = 0; i < observations->count; i++)
        if (observations->items[i].scenario.detail == DETAIL_CODE)
            return true;
    return false;
}

struct errors errors_of(double *values, int count) {
    if (count == 0)
        return (struct errors){NAN, NAN, NAN, 0};
    return (struct errors){statistics_median(values, count),
                           statistics_quantile(values, count, 0.9),
                           statistics_quantile(values, count, 1), count};
}
