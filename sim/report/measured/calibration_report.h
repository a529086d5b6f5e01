/* The measured accesses and the fitted machine, as text. */
#pragma once

#include "calibration/calibration.h"

#include <stdio.h>

void calibration_report_print(FILE *file, const struct calibration *calibration);
