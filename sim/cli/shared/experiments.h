/* The paper's evaluation: shipped scenarios that hold their own sweeps, and their pictures. */
#pragma once

#include "arguments.h"
#include "figure.h"

struct experiment {
    const char *name;        /* under experiments/; NULL ends the table */
    enum figure_kind second; /* a picture beside the curves, unless FIGURE_AUTO */
};

extern const struct experiment EXPERIMENTS[];
extern const struct option_spec OPTION_PICTURES;

/* The operands, which are checked, choose experiments; none means all. */
bool experiments_check(const struct arguments *arguments, struct error *error);
bool experiment_is_chosen(const struct experiment *experiment, const struct arguments *arguments);

/* The name of its shipped scenario. */
struct word experiment_source(const struct experiment *experiment);
/* Writes the table and its pictures, and lists them. */
bool experiment_save(const struct experiment *experiment, const struct arguments *arguments,
                     const char *folder, const char *csv, struct error *error);
