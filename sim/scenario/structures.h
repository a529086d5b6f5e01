/* The real code that hwbench can run. A row names its file in sim/structures/, and its name
 * in a scenario. */
#pragma once

#define EACH_STRUCTURE(ROW)                                                                        \
    ROW(synthetic, "synthetic")                                                                    \
    ROW(counter, "counter")                                                                        \
    ROW(treiber, "treiber")                                                                        \
    ROW(ms_queue, "ms-queue")                                                                      \
    ROW(skiplist_pq, "skiplist-pq")

#define STRUCTURE_CONSTANT(file, name) STRUCTURE_##file,
enum structure_kind { EACH_STRUCTURE(STRUCTURE_CONSTANT) };

#define STRUCTURE_INDEX(file, name) STRUCTURE_INDEX_##file,
enum { EACH_STRUCTURE(STRUCTURE_INDEX) STRUCTURE_KINDS };
