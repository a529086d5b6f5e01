/* A campaign's readings as lfsim's CSV, beside the model's estimates. */
#pragma once

#include "campaign.h"

#include "analysis/achieved.h"

#include "model/estimate.h"

/* For the site's scenario on the measured machine. A real structure's work is as it was measured.
 */
bool readings_predict(const struct campaign *campaign, int site, struct prediction *prediction,
                      struct error *error);

/* The site's work as it was run. */
struct achieved readings_achieved(const struct campaign *campaign, int site);

/* Adds the header, and a row for each of the sheet's points that has a sample. */
bool readings_csv(const struct campaign *campaign, const struct sheet *sheet, struct text *csv,
                  struct error *error);
