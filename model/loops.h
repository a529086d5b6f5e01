/* Several retry loops as one (Theorem th:mult-eq). */
#pragma once

struct loop_lengths {
    double pw, rlw;
};

struct reduced_loop {
    int longest; /* the first loop with the longest retry, which is the one that stays a loop */
    double pw;   /* every parallel section, and one retry of each other loop */
    double rlw;
};

/* count >= 1. */
struct reduced_loop loops_reduce(const struct loop_lengths *loops, int count);
