/* A comparison with measurements: as text, JSON, CSV, a picture, or a section of a page. */
#pragma once

#include "output.h"

#include "study/compare.h"

struct scorecard {
    struct dataset *dataset;
    const struct comparison *comparison;
};

void scorecard_print(struct scorecard card);
void scorecard_add_json(cJSON *object, struct scorecard card);
bool scorecard_add_html(const struct output *page, struct scorecard card, struct error *error);

/* Fails unless the extension is one that scorecard_save knows. */
bool scorecard_check_path(const char *path, struct error *error);
bool scorecard_save(struct scorecard card, const char *path, struct error *error);

/* Says which keys the table sets, and warns if `unlike` rows were measured on other work. */
void scorecard_tell_reading(const struct dataset *dataset, int unlike);

cJSON *errors_json(struct errors errors);
/* "4.2%" */
struct word percent_of(double share);
