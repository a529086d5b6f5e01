#include "profile.h"
#include "source_map.h"

#include <stdlib.h>
#include <string.h>

const char *const SITE_KIND_NAMES[] = {"load", "store", "cas",      "rmw", "fence",
                                       "copy", "lock",  "allocate", NULL};

enum { MOST_LINES = 24, MOST_LISTED_MEMBERS = 4, LINE_BYTES = 64 };

/* The share of a line's transfers above which its false sharing is worth curing. */
static const double FALSE_SHARING = 0.25;

static struct source_place place_of(struct source_map *map, const struct site_counts *site) {
    return source_map_place(map, site->chain.calls,
                            (int)clamped(site->chain.count, 0, DEEPEST_CALLS));
}

static int costliest_counts_first(const void *a, const void *b) {
    const struct site_counts *x = a, *y = b;
    return x->wait != y->wait ? (x->wait < y->wait) - (x->wait > y->wait)
                              : memcmp(x->chain.calls, y->chain.calls, sizeof x->chain.calls);
}

static int costliest_site_first(const void *a, const void *b) {
    const struct profile_site *x = a, *y = b;
    if (x->wait_share != y->wait_share)
        return x->wait_share < y->wait_share ? 1 : -1;
    if (x->count != y->count)
        return x->count < y->count ? 1 : -1;
    return x->line != y->line   ? x->line - y->line
           : x->kind != y->kind ? (int)x->kind - (int)y->kind
                                : strcmp(x->file, y->file);
}

static void add_site(struct profile *profile, const struct site_counts *counts,
                     struct source_place place, struct pool *pool) {
    struct profile_site *site = profile->sites, *end = site + profile->site_count;
    while (site < end && (site->line != place.line || site->kind != counts->kind ||
                          strcmp(site->file, place.file) != 0))
        site++;
    if (site == end) {
        *site = (struct profile_site){.file = pool_duplicate(pool, place.file),
                                      .function = pool_duplicate(pool, place.function),
                                      .within = pool_duplicate(pool, place.within),
                                      .line = place.line,
                                      .kind = counts->kind};
        profile->site_count++;
    }
    site->count += counts->count;
    site->misses += counts->misses;
    site->failures += counts->failures;
    site->wait_share += profile->wait > 0 ? counts->wait / profile->wait : 0;
}

static void add_sites(struct profile *profile, const struct channel *channel,
                      struct source_map *map, struct pool *pool) {
    size_t count = (size_t)clamped(channel->site_count, 0, MOST_SITES);
    struct site_counts *all =
        memcpy(NEW(struct site_counts, count), channel->sites, count * sizeof *all);
    qsort(all, count, sizeof *all, costliest_counts_first);
    for (size_t i = 0; i < count; i++)
        profile->wait += all[i].wait;
    profile->sites = POOL_NEW(pool, struct profile_site, count);
    for (size_t i = 0; i < count; i++)
        if ((all[i].count > 0 || all[i].wait > 0) && all[i].kind < SITE_KINDS)
            add_site(profile, &all[i], place_of(map, &all[i]), pool);
    qsort(profile->sites, (size_t)profile->site_count, sizeof *profile->sites,
          costliest_site_first);
    free(all);
}

static void name_variables(struct source_map *map, const struct line_counts *counts,
                           struct text *name, struct text *members) {
    const char *last = "";
    int listed = 0;
    for (uintptr_t byte = 0; byte < LINE_BYTES; byte++) {
        /* Variables of a byte or two in the middle of a used word are passed over, for speed. */
        bool starts =
            counts->touched >> byte & 1 && (byte % 4 == 0 || !(counts->touched >> (byte - 1) & 1));
        const char *path = !starts ? ""
                                   : (counts->region == REGION_GLOBAL
                                          ? source_map_variable
                                          : source_map_thread_local)(map, counts->place + byte);
        if (!*path || strcmp(path, last) == 0)
            continue;
        size_t length = strcspn(path, ".[");
        if (strncmp(path, last, length) != 0 || strcspn(last, ".[") != length)
            text_add(name, "%s%.*s", name->length ? ", " : "", (int)length, path);
        if (listed++ <= MOST_LISTED_MEMBERS)
            text_add(members, "%s%s", members->length ? ", " : "",
                     listed > MOST_LISTED_MEMBERS ? "..." : path);
        last = path;
    }
}

static struct profile_line line_of(const struct channel *channel, const struct line_counts *counts,
                                   struct source_map *map, struct pool *pool) {
    struct text name = {0}, members = {0};
    if (counts->region == REGION_GLOBAL || counts->region == REGION_THREAD_LOCAL) {
        name_variables(map, counts, &name, &members);
    } else if (counts->region == REGION_HEAP) {
        struct source_place place = place_of(map, &channel->sites[counts->place % MOST_SITES]);
        text_add(&name, "allocated at %s:%d", place.file, place.line);
    }
    struct profile_line line = {.name = name.length ? pool_duplicate(pool, text_view(&name))
                                        : counts->region == REGION_STACK ? "a thread's stack"
                                                                         : "unnamed memory",
                                .members = pool_duplicate(pool, text_view(&members)),
                                .lines = counts->lines,
                                .transfers = counts->transfers,
                                .false_sharing = (double)counts->false_transfers >
                                                 FALSE_SHARING * (double)counts->transfers};
    text_free(&name);
    text_free(&members);
    return line;
}

struct profile profile_of(const struct channel *channel, const struct workload *workload,
                          struct pool *pool) {
    struct source_map *map = source_map_open(workload);
    struct profile profile = {.lines = POOL_NEW(pool, struct profile_line, MOST_LINES),
                              .line_count = (int)clamped(channel->line_count, 0, MOST_LINES),
                              .used_costs = channel->used_costs,
                              .backs_off = channel->backs_off};
    add_sites(&profile, channel, map, pool);
    for (int i = 0; i < profile.line_count; i++) {
        profile.lines[i] = line_of(channel, &channel->lines[i], map, pool);
        profile.lines[i].wait_share = profile.wait > 0 ? channel->lines[i].wait / profile.wait : 0;
    }
    source_map_close(map);
    return profile;
}
