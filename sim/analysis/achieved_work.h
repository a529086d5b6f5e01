/* Adjusts a scenario to the work that was measured on hardware. */
#pragma once

#include "base/bounds.h"
#include "scenario/scenario.h"

/* In the scenario's unit; NaN where unknown. */
struct achieved {
    double pw;                           /* per pass, including `added_pw` */
    double cw;                           /* in an attempt */
    double added_pw;                     /* the parallel work that back-off added */
    double loop_cw[MAX_STRUCTURE_LOOPS]; /* loop by loop, in place of `cw` */
    double cw_sd;
};

/* A real structure's work is whatever its code takes, so the measured lengths replace the written
 * ones. A synthetic loop's work is as it is written. */
void achieved_apply(struct scenario *scenario, struct achieved achieved);

/* Whether a synthetic loop's work was more than a tenth and 10 units off what is written. */
bool achieved_differs(const struct scenario *scenario, struct achieved achieved);
