/* A campaign's readings as lfsim's CSV, beside the model's estimates. */
#pragma once

#include "measured_sweeps.h"

#include "analysis/achieved_work.h"

#include "model/estimate.h"

/* For the site's scenario on the measured machine. A real structure's work is as it was measured.
 */
bool measured_point_predict(const struct measured_sweeps *sweeps, int point,
                            struct prediction *prediction, struct error *error);

/* The site's work as it was run. */
struct achieved measured_point_work(const struct measured_sweeps *sweeps, int point);

/* Adds the header, and a row for each of the sheet's points that has a sample. */
bool measured_table_csv(const struct measured_sweeps *sweeps, const struct sweep_table *sweep_table,
                        struct text *csv, struct error *error);
