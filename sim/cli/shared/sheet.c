#include "sheet.h"

#include "options.h"

#include "base/table.h"

#include <math.h>
#include <string.h>

const struct option_spec OPTION_VARY = {
    "--vary", "KEY=VALUES",
    "Vary a key over FROM:TO:STEP, FROM:TO:xFACTOR, FROM:TO:logCOUNT or A,B,C", .repeats = true};

bool sheet_open(struct document document, const struct arguments *arguments, struct sheet *sheet,
                struct error *error) {
    *sheet = (struct sheet){.document = document, .source = "simulated"};
    for (const struct given_option *given = arguments->options;
         given && given < arguments->options + arguments->option_count; given++) {
        if (given->option == &OPTION_VARY &&
            !grid_add(&sheet->grid, &document, given->value, error))
            return FAILED_AT(error, "--vary");
        if (given->option == &OPTION_SET)
            cJSON_DeleteItemFromObjectCaseSensitive(
                json_member(document.root, "sweep"),
                word_of("%.*s", (int)strcspn(given->value, "="), given->value).text);
    }
    struct grid_survey survey;
    if ((sheet->grid.count == 0 && !grid_add_own(&sheet->grid, &document, error)) ||
        !grid_survey(&sheet->grid, &document, &survey, error))
        return false;
    sheet->loops = survey.most_loops;
    return true;
}

void sheet_free(struct sheet *sheet) {
    grid_free(&sheet->grid);
    document_free(&sheet->document);
}

bool sheet_require_keys(const struct sheet *sheet, struct error *error) {
    return sheet->grid.count > 0 ||
           BAD_INPUT(error,
                     "nothing to vary; add --vary pw=0:2000:100, or a \"sweep\" to the scenario");
}

void sheet_add_header(struct text *line, const struct sheet *sheet) {
    for (int i = 0; i < sheet->grid.count; i++)
        text_add(line, "%s,", sheet->grid.dimensions[i].key);
    for (int i = 0; SUMMARY_FIELDS[i].column; i++)
        text_add(line, "%s%s,", i == LEADING_FIELDS ? "model_low,model_high,model_average," : "",
                 SUMMARY_FIELDS[i].column);
    text_add(line, "model_f_low,model_f_high,kind,f,repeats");
    for (int i = 0; i < STREAK_BINS; i++)
        text_add(line, ",fails_%d", i);
    for (int i = 0; i < sheet->loops && sheet->loops > 1; i++)
        text_add(line, ",loop_%d_failures", i);
    text_add(line, ",unit,source,name");
}

void sheet_add_number(struct text *line, double value) {
    if (isfinite(value))
        text_add(line, ",%s", number_exact(value).text);
    else
        text_add(line, ",");
}

void sheet_add_row(struct text *line, const struct sheet *sheet, int64_t point,
                   const struct point_result *result) {
    for (int i = 0; i < sheet->grid.count; i++) {
        struct text label = {0};
        grid_add_label(&label, &sheet->grid, i, point);
        text_add(line, "%s", i ? "," : "");
        table_add_cell(line, text_view(&label));
        text_free(&label);
    }
    for (int i = 0; SUMMARY_FIELDS[i].column; i++) {
        if (i == LEADING_FIELDS) {
            sheet_add_number(line, result->prediction.low.throughput);
            sheet_add_number(line, result->prediction.high.throughput);
            sheet_add_number(line, result->prediction.average);
        }
        sheet_add_number(line, summary_value(&result->summary, &SUMMARY_FIELDS[i]));
    }
    text_add(line, ",%d,%d,%s", result->prediction.low.f, result->prediction.high.f, result->kind);
    sheet_add_number(line, result->f == UNSET ? NAN : (double)result->f);
    sheet_add_number(line, result->repeats);
    for (int i = 0; i < STREAK_BINS; i++)
        sheet_add_number(line, result->summary.streaks[i]);
    for (int i = 0; i < sheet->loops && sheet->loops > 1; i++)
        sheet_add_number(line, i < result->loops ? result->summary.loop_failures[i] : NAN);
    const char *name = cJSON_GetStringValue(json_member(sheet->document.root, "name"));
    text_add(line, ",%s,%s,", UNIT_NAMES[result->unit], sheet->source);
    table_add_cell(line, name ? name : "");
}

struct collection {
    const struct sheet *sheet;
    struct text *csv;
};

static void format(void *context, int64_t point, const struct point_result *result,
                   struct text *line) {
    sheet_add_row(line, ((const struct collection *)context)->sheet, point, result);
}

static bool collect(void *context, const char *line, struct error *error) {
    (void)error;
    text_add(((const struct collection *)context)->csv, "\n%s", line);
    return true;
}

bool sheet_simulate(const struct sheet *sheet, struct crew crew, struct text *csv,
                    struct error *error) {
    sheet_add_header(csv, sheet);
    struct sweep sweep = {&sheet->document,
                          &sheet->grid,
                          DEFAULT_REPEATS,
                          .stride = 1,
                          .context = &(struct collection){sheet, csv},
                          .format = format,
                          .write = collect};
    bool ok = sweep_run(sweep, crew, error);
    text_add(csv, "\n");
    return ok;
}
