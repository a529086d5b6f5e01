/* How often the simulator says rightly which of two structures is the faster. */
#pragma once

/* A structure's throughput under one load. */
struct checked_point {
    double pw, cw, measured, simulated;
};

/* Two throughputs count as different if the higher is more than this share above the lower. */
static const double CLEAR_DIFFERENCE = 0.2;

struct ordering {
    int pairs; /* of points with the same pw and cw, whose measurements clearly differ */
    int right; /* those of them that are simulated in the same order; a tie is wrong */
};

struct ordering ordering_of(const struct checked_point *points, int count);
