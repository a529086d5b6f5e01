/* A comparison with measurements: as text, JSON, CSV, a picture, or a section of a page. */
#pragma once

#include "output.h"

#include "fit/compare.h"

struct comparison_report {
    struct dataset *dataset;
    const struct comparison *comparison;
};

void comparison_report_print(struct comparison_report card);
void comparison_report_add_json(cJSON *object, struct comparison_report card);
bool comparison_report_add_html(const struct output *page, struct comparison_report card,
                                struct error *error);

/* Fails unless the extension is one that scorecard_save knows. */
bool comparison_report_check_path(const char *path, struct error *error);
bool comparison_report_save(struct comparison_report card, const char *path, struct error *error);

/* Says which keys the table sets, and warns if `unlike` rows were measured on other work. */
void comparison_report_tell_reading(const struct dataset *dataset, int unlike);

cJSON *errors_json(struct errors errors);
/* "4.2%" */
struct word percent_of(double share);
