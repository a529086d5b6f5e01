/* The top of the average curve, which is where the paper's back-off aims. */
#pragma once

#include "estimate.h"

struct peak {
    double pw, throughput;
};

/* The pw with the highest average estimate, whatever `loop.pw` is. No pw does better by more than
 * one part in a million. */
struct peak peak_of(struct model_loop loop);
