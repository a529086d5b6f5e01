/* Runs a scenario in virtual time.
 *
 * The tie-break: each thread has one pending event, and the next event is the one with the
 * smallest (time, thread number).
 *
 * Engines share nothing, so each may run on a thread of its own. */
#pragma once

#include "state.h"

#include "record/span.h"
#include "record/tally.h"

/* The two give identical spans, tallies and states. */
enum engine_kind { ENGINE_FAST, ENGINE_PLAIN };

struct engine_options {
    enum engine_kind kind;
    struct tally *tally;      /* required; receives each attempt as it ends */
    struct observer observer; /* optional */
};

/* Where to pause: at `time`, or earlier at the end of the first pass that brings the totals
 * to `successes` or past `attempts` or `accesses`, or that is `thread`'s. A pass that is given up
 * counts, since there may never be another success. */
struct limit {
    ticks_t time;
    int64_t successes, attempts, accesses;
    int thread;
};

/* Pauses at MAX_TIME only. */
struct limit limit_none(void);
struct limit limit_at(struct extent extent);
bool totals_reach(struct totals totals, struct limit limit);
bool limit_reached(struct limit limit, const struct state *state);

/* The start must be a list, and the model's back-off resolved. The scenario's arrays must outlive
 * the engine. */
struct engine *engine_new(const struct scenario *scenario, struct engine_options options);
void engine_free(struct engine *engine);

/* Runs every event up to the pause, those at the same instant included. May be called again. */
void engine_run(struct engine *engine, struct limit limit);

/* Adds the operations that are under way to the tally. Call it once, when the run is over. */
void engine_count_unfinished(struct engine *engine);

const struct state *engine_state(const struct engine *engine);
/* Goes on from a state of another engine of the same scenario. Attempts are then reported as
 * usual, but for those under way, which may have the wrong version and time of request. A wait that
 * is under way may have the wrong start. */
void engine_restore(struct engine *engine, const struct state *state);
