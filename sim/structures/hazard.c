#include "hazard.h"

void retired_scan(struct retired *retired, struct hazard_slots *slots, int threads, int used) {
    int unsafe = retired->count;
    for (int id = 0; id < threads; id++) {
        for (int slot = 0; slot < used; slot++) {
            uintptr_t node = atomic_load(&slots[id].nodes[slot]);
            for (int i = retired->safe; i < unsafe; i++) {
                if (retired->nodes[i] != node)
                    continue;
                retired->nodes[i] = retired->nodes[--unsafe];
                retired->nodes[unsafe] = node;
            }
        }
    }
    retired->safe = unsafe;
}
