/* What a machine's keys imply for the coherent memory. */
#pragma once

#include "scenario.h"

/* A default latency is rc or cc times a whole number, divided by this. */
enum { MACHINE_DEFAULT_STEPS = 20 };

/* Gives each latency that the file leaves out its default. */
void machine_fill_defaults(struct machine *machine);

/* Refuses latencies that contradict each other or the number of threads. The defaults must have
 * been filled in. The message starts with the key. */
bool machine_check(const struct scenario *scenario, struct error *error);

/* Whether the length of a miss or of a hold is drawn. */
bool machine_is_noisy(const struct machine *machine);

/* The latency between two threads' cores, as a multiple of rc. */
double machine_distance(const struct scenario *scenario, int a, int b);

/* An upper bound on a miss, in ticks, including its wait behind the other threads. */
double machine_longest_miss(const struct scenario *scenario);
