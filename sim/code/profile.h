/* Where a run of compiled code waited: by source line, and by cache line. */
#pragma once

#include "source/source_map.h"

#include "executor/executor.h"

/* NULL-terminated, in the order of enum site_kind, enum time_kind and enum cure_kind. */
extern const char *const SITE_KIND_NAMES[], *const TIME_KIND_NAMES[], *const CURE_KIND_NAMES[];

/* All accesses or waits of one kind on one of the user's lines. */
struct profile_site {
    struct source_place place; /* its `within` is that of the costliest */
    /* Where another thread most often ends the wait, as by unlocking. Its file may be NULL. */
    struct source_place released_at;
    enum site_kind kind;
    int64_t count, misses, failures;
    double times[TIME_KINDS]; /* in ticks */
    double wait_share;        /* of the waiting at all sites */
};

/* A cache line of a variable, or together those of an array or that were allocated in one place. */
struct profile_line {
    const char *name;    /* the variables, or where the memory was allocated */
    const char *members; /* the parts of the variables that were used, as "hits[0], hits[1]" */
    int64_t lines, transfers;
    int64_t false_transfers; /* for bytes that no other thread had any use for */
    double wait_share;
    struct line_cure padding; /* its kind is CURE_NONE if there is nothing to move apart */
    bool false_sharing;       /* padding it was tried, and gained enough */
};

/* A change that was tried in the simulator. */
struct cure {
    enum cure_kind kind;
    struct profile_line *line;
    double gain; /* the new throughput over the old */
};

/* The lists have the costliest, or the best, first. The counts leave the warm-up out. */
struct profile {
    struct profile_site *sites;
    struct profile_line *lines;
    struct cure *cures;
    int site_count, line_count, cure_count;
    bool has_tried_cures;
    struct run_counts counts;
    double wait;        /* at all sites, in ticks */
    int64_t operations; /* UNSET for a program whose calls were not counted */
};

/* The caller fills in `operations`. The first has no sites or lines, and so reads no file. */
struct profile profile_of_counts(const struct channel *channel);
struct profile profile_of(const struct channel *channel, struct source_map *map, struct pool *pool);

/* The share of all threads' time that went into one kind, or into all the kinds of waiting. */
double profile_time_share(const struct profile *profile, enum time_kind kind);
double profile_waiting_share(const struct profile *profile);
/* The same without the waiting that has no site, such as that for a CPU. */
double profile_waiting_at_sites(const struct profile *profile);
/* In ticks, with or without a site. */
double profile_waiting_time(const struct profile *profile);

/* The kind of a site, given what its place says of the library's function. */
enum site_kind site_kind_at(const struct site_counts *site, struct source_place place);
