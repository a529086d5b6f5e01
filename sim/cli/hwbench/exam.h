/* The cross-check: calibrate, measure contended loops, and simulate them from the calibration. */
#pragma once

#include "calibration.h"

#include "study/compare.h"

enum { SUBJECTS = 7, SYNTHETIC_CURVES = 6 };

/* One kind of loop, with its measurements and their comparison. */
struct subject {
    const char *name, *title;
    struct dataset dataset;
    struct comparison comparison;
};

/* An empty exam is all zeros. */
struct exam {
    struct campaign campaign;
    struct probes probes;
    struct sheet sheets[SYNTHETIC_CURVES + SUBJECTS - 1];
    struct subject subjects[SUBJECTS];
    cJSON *machine;
    int threads;
};

/* Fixes the setup's regime. Free the exam even after a failure. */
bool exam_take(struct exam *exam, struct setup *setup, int threads, struct error *error);
void exam_free(struct exam *exam);
