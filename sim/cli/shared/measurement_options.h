/* Reading the files of measurements that a command is given. */
#pragma once

#include "arguments.h"

#include "import/measurements.h"

extern const struct option_spec OPTION_SELECT, OPTION_TIME_PER_OP, OPTION_TABLE_UNIT;

#define MEASUREMENT_OPTIONS &OPTION_SELECT, &OPTION_TIME_PER_OP, &OPTION_TABLE_UNIT

/* Takes the options, and reads the operands from `first` on. */
bool measurement_files_read(const struct arguments *arguments, int first,
                            struct measurements *measurements, struct error *error);
/* Prints the notes, and frees the measurements. */
void measurement_files_close(struct measurements *measurements);

/* Both of those, with the files merged into a table of at most MAX_OBSERVATIONS rows. Free the
 * dataset even after a failure. */
bool measurement_files_load(const struct arguments *arguments, int first, struct dataset *dataset,
                            struct error *error);
/* Only takes the options. */
bool measurement_options(const struct arguments *arguments, struct measurements *measurements,
                         struct error *error);
