/* The paper's circle: threads in the order of their successes, as far apart as their gaps. */
#pragma once

#include "picture.h"

struct circle {
    const char *title, *subtitle;
    int count;
    const int *threads;
    const double *gaps; /* before each thread, and not negative */
    int order;          /* the longest gap of this order is picked out; 0 for none */
};

struct picture circle_picture(const struct circle *circle);
