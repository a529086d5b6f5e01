/* Where a run of compiled code waited: by source line, and by cache line. */
#pragma once

#include "channel.h"
#include "workload.h"

/* NULL-terminated, in the order of enum site_kind. */
extern const char *const SITE_KIND_NAMES[];

/* All accesses of one kind on one of the user's lines. */
struct profile_site {
    const char *file, *function;
    const char *within; /* the costliest of them in a library's header, as "file:line"; or "" */
    int line;
    enum site_kind kind;
    int64_t count, misses, failures;
    double wait_share; /* of all the time that threads waited */
};

/* A cache line of a variable, or together all lines that were allocated in one place. */
struct profile_line {
    const char *name; /* the variables, or where the memory was allocated */
    const char
        *members; /* the parts of the variables that were used, as "hits[0], hits[1]"; or "" */
    int64_t lines, transfers;
    double wait_share;
    bool false_sharing; /* many transfers were for bytes that no other thread had any use for */
};

/* Both lists have the costliest first. The counts leave the warm-up out. */
struct profile {
    struct profile_site *sites;
    struct profile_line *lines;
    int site_count, line_count;
    double wait;         /* of all threads together, in ticks */
    unsigned used_costs; /* a bit for each enum code_cost that the run charged */
    bool backs_off;      /* the code called lfsim_backoff */
};

struct profile profile_of(const struct channel *channel, const struct workload *workload,
                          struct pool *pool);
