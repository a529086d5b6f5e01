/* A figure in the making: shared by figure.c, which lays it out, and figure_panels.c. */
#pragma once

#include "facets.h"
#include "figure.h"

struct easel {
    struct figure figure; /* with nothing left to choose */
    struct facets facets;
    const char *second; /* the key up the side of a heat map */
    struct pool *pool;
    struct error *error;
    struct chart *chart;
};

/* Each fills in what the panel with that index shows. */
bool easel_curves(struct easel *easel, int index, struct panel *panel);
bool easel_failures(struct easel *easel, int index, struct panel *panel);
bool easel_loops(struct easel *easel, int index, struct panel *panel);
bool easel_heat(struct easel *easel, int index, struct panel *panel);

/* For a key or a column, with its unit. */
struct axis easel_axis(const struct easel *easel, const char *name);
