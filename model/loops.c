#include "loops.h"

struct reduced_loop loops_reduce(const struct loop_lengths *loops, int count) {
    struct reduced_loop reduced = {0};
    for (int i = 1; i < count; i++)
        if (loops[i].rlw > loops[reduced.longest].rlw)
            reduced.longest = i;
    for (int i = 0; i < count; i++)
        reduced.pw += loops[i].pw + (i == reduced.longest ? 0 : loops[i].rlw);
    reduced.rlw = loops[reduced.longest].rlw;
    return reduced;
}
