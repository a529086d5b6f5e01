#include "ordering.h"

struct ordering ordering_of(const struct checked_point *points, int count) {
    struct ordering ordering = {0};
    for (const struct checked_point *faster = points; faster < points + count; faster++)
        for (const struct checked_point *slower = points; slower < points + count; slower++) {
            if (faster->pw != slower->pw || faster->cw != slower->cw ||
                faster->measured <= (1 + CLEAR_DIFFERENCE) * slower->measured)
                continue;
            ordering.pairs++;
            ordering.right += faster->simulated > slower->simulated;
        }
    return ordering;
}
