#include "profile.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const SITE_KIND_NAMES[] = {"load",  "store", "cas",      "rmw",   "fence",
                                       "copy",  "lock",  "allocate", "pause", "backoff",
                                       "yield", "sleep", "wait",     NULL};
const char *const TIME_KIND_NAMES[] = {"work",     "executing", "cache",     "spinning", "backoff",
                                       "yielding", "blocked",   "preempted", NULL};
const char *const CURE_KIND_NAMES[] = {"none", "pad", "uncontended", NULL};

enum { MOST_LINES = 24, MOST_LISTED_MEMBERS = 4, LINE_BYTES = 64, SITES_ALWAYS_NAMED = 2000 };

/* Naming a site can take a millisecond, so a large program's cheapest are left out. */
static const double UNNAMED_SHARE = 0.001;

static double sound_time(double ticks) {
    return isfinite(ticks) && ticks > 0 ? ticks : 0;
}

static double waiting_in(const double times[TIME_KINDS]) {
    double sum = 0;
    for (int kind = TIME_CACHE; kind < TIME_KINDS; kind++)
        sum += sound_time(times[kind]);
    return sum;
}

double profile_time_share(const struct profile *profile, enum time_kind kind) {
    const double *times = profile->counts.times;
    double all = times[TIME_WORK] + times[TIME_EXECUTING] + waiting_in(times);
    return all > 0 ? times[kind] / all : kind == TIME_EXECUTING;
}

double profile_waiting_share(const struct profile *profile) {
    double sum = 0;
    for (enum time_kind kind = TIME_CACHE; kind < TIME_KINDS; kind++)
        sum += profile_time_share(profile, kind);
    return fmin(sum, 1);
}

double profile_waiting_time(const struct profile *profile) {
    double sum = 0;
    for (enum time_kind kind = TIME_CACHE; kind < TIME_KINDS; kind++)
        sum += profile->counts.times[kind];
    return sum;
}

double profile_waiting_at_sites(const struct profile *profile) {
    double all = profile_waiting_time(profile);
    return all > 0 ? profile_waiting_share(profile) * fmin(1, profile->wait / all) : 0;
}

enum site_kind site_kind_at(const struct site_counts *site, struct source_place place) {
    return place.kind != SITE_KINDS ? place.kind : site->kind < SITE_KINDS ? site->kind : SITE_LOAD;
}

/* One of the channel's sites, on its way into the profile. */
struct named_site {
    const struct site_counts *counts;
    double wait;
    struct source_place place;
    enum site_kind kind;
};

static int costliest_first(const void *a, const void *b) {
    const struct named_site *x = a, *y = b;
    if (x->wait != y->wait)
        return x->wait < y->wait ? 1 : -1;
    if (x->counts->count != y->counts->count)
        return x->counts->count < y->counts->count ? 1 : -1;
    return (x->counts > y->counts) - (x->counts < y->counts);
}

static int by_place_and_kind(const struct named_site *x, const struct named_site *y) {
    int places = source_place_compare(&x->place, &y->place);
    return places ? places : (int)x->kind - (int)y->kind;
}

static int by_place_then_costliest(const void *a, const void *b) {
    int places = by_place_and_kind(a, b);
    return places ? places : costliest_first(a, b);
}

static int costliest_site_first(const void *a, const void *b) {
    const struct profile_site *x = a, *y = b;
    if (x->wait_share != y->wait_share)
        return x->wait_share < y->wait_share ? 1 : -1;
    if (x->count != y->count)
        return x->count < y->count ? 1 : -1;
    int places = source_place_compare(&x->place, &y->place);
    return places ? places : (int)x->kind - (int)y->kind;
}

/* Writes the sites that matter, sorted by their places, and returns their number. */
static size_t name_sites(struct profile *profile, const struct channel *channel,
                         struct source_map *map, struct named_site *named) {
    size_t count = 0, kept = 0;
    for (int i = 0; i < smaller(channel->site_count, MOST_SITES); i++) {
        named[count] = (struct named_site){.counts = &channel->sites[i],
                                           .wait = waiting_in(channel->sites[i].times)};
        profile->wait += named[count].wait;
        count += channel->sites[i].count > 0 || named[count].wait > 0;
    }
    qsort(named, count, sizeof *named, costliest_first);
    double left = profile->wait;
    for (; kept < count && (kept < SITES_ALWAYS_NAMED || left > UNNAMED_SHARE * profile->wait);
         kept++) {
        left -= named[kept].wait;
        named[kept].place = source_map_place_of(map, channel, named[kept].counts->place);
        named[kept].kind = site_kind_at(named[kept].counts, named[kept].place);
    }
    qsort(named, kept, sizeof *named, by_place_then_costliest);
    return kept;
}

static void add_sites(struct profile *profile, const struct channel *channel,
                      struct source_map *map, struct pool *pool) {
    int known = (int)clamped(channel->site_count, 0, MOST_SITES);
    struct named_site *named = NEW(struct named_site, known + 1);
    size_t count = name_sites(profile, channel, map, named);
    profile->sites = POOL_NEW(pool, struct profile_site, count + 1);
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || by_place_and_kind(&named[i - 1], &named[i]) != 0)
            profile->sites[profile->site_count++] = (struct profile_site){
                .place = source_place_copy(named[i].place, pool), .kind = named[i].kind};
        struct profile_site *site = &profile->sites[profile->site_count - 1];
        const struct site_counts *counts = named[i].counts;
        site->count += counts->count;
        site->misses += counts->misses;
        site->failures += counts->failures;
        site->wait_share += profile->wait > 0 ? named[i].wait / profile->wait : 0;
        for (int kind = TIME_CACHE; kind < TIME_KINDS; kind++)
            site->times[kind] += sound_time(counts->times[kind]);
        if (!site->released_at.file && counts->released_at >= 0 && counts->released_at < known)
            site->released_at = source_place_copy(
                source_map_place_of(map, channel, channel->sites[counts->released_at].place), pool);
    }
    qsort(profile->sites, (size_t)profile->site_count, sizeof *profile->sites,
          costliest_site_first);
    free(named);
}

/* Names the variables whose bytes were used, and returns where padding would divide the line. */
static uint64_t read_variables(struct source_map *map, const struct line_counts *counts,
                               struct text *name, struct text *members) {
    struct source_variable last = {.path = ""};
    uint64_t partition = 0;
    int listed = 0;
    for (uintptr_t byte = 0; byte < LINE_BYTES; byte++) {
        if (!(counts->touched >> byte & 1))
            continue;
        struct source_variable it = counts->region == REGION_GLOBAL
                                        ? source_map_variable(map, counts->place + byte)
                                        : source_map_thread_local(map, counts->place - byte);
        if (*it.path && it.before <= byte)
            partition |= UINT64_C(1) << (byte - it.before);
        if (!it.has_type && !it.library)
            partition |= counts->partition & UINT64_C(1) << byte;
        if (!*it.path || strcmp(it.path, last.path) == 0)
            continue;
        if (it.name_length != last.name_length ||
            strncmp(it.path, last.path, (size_t)it.name_length) != 0)
            text_add(name, "%s%.*s", name->length ? ", " : "", it.name_length, it.path);
        if (listed++ <= MOST_LISTED_MEMBERS)
            text_add(members, "%s%s", members->length ? ", " : "",
                     listed > MOST_LISTED_MEMBERS ? "..." : it.path);
        last = it;
    }
    if (last.library) {
        text_add(name, " in %s", last.library);
        text_add(members, " in %s", last.library);
    }
    return partition;
}

/* Whether there are used bytes on both sides of some division. */
static bool divides(uint64_t partition, uint64_t touched) {
    for (int byte = 1; byte < LINE_BYTES; byte++)
        if (partition >> byte & 1 && touched >> byte && touched << (LINE_BYTES - byte))
            return true;
    return false;
}

static struct profile_line line_of(const struct channel *channel, const struct line_counts *counts,
                                   struct source_map *map, struct pool *pool) {
    struct text name = {0}, members = {0};
    struct cured_lines *entry = POOL_NEW(pool, struct cured_lines, 1);
    struct line_cure padding = {CURE_PAD, counts->region, entry, 1};
    *entry = (struct cured_lines){counts->place, counts->partition};
    if (counts->region == REGION_GLOBAL || counts->region == REGION_THREAD_LOCAL) {
        entry->partition = read_variables(map, counts, &name, &members);
    } else if (counts->region == REGION_HEAP || (counts->region == REGION_STACK && counts->place)) {
        struct source_place place = source_map_call(map, channel, counts->place);
        if (counts->region == REGION_STACK)
            text_add(&name, "a local of %s", *place.function ? place.function : place.file);
        else if (place.line)
            text_add(&name, "allocated at %s:%d", place.file, place.line);
        else
            text_add(&name, "allocated in %s", *place.function ? place.function : place.file);
        if (counts->place < MOST_CALLS)
            entry->place = call_signature(channel->calls, (int)counts->place);
    }
    if (!divides(entry->partition, counts->touched))
        padding.kind = CURE_NONE;
    const char *unnamed = counts->region == REGION_STACK          ? "a thread's stack"
                          : counts->region == REGION_THREAD_LOCAL ? "thread-local data"
                                                                  : "unnamed memory";
    struct profile_line line = {.name = name.length ? pool_duplicate(pool, name.bytes) : unnamed,
                                .members = pool_duplicate(pool, text_view(&members)),
                                .lines = counts->lines,
                                .transfers = counts->transfers,
                                .false_transfers = counts->false_transfers,
                                .padding = padding};
    text_free(&name);
    text_free(&members);
    return line;
}

/* The lines of one array, or from one source line's allocations, are one entry. */
static bool is_same_entry(const struct profile_line *a, const struct profile_line *b) {
    size_t length = strcspn(a->members, "[");
    return a->padding.region == b->padding.region && strcmp(a->name, b->name) == 0 &&
           strncmp(a->members, b->members, length + 1) == 0;
}

static void add_line(struct profile *profile, struct profile_line line, struct pool *pool) {
    struct profile_line *it = profile->lines, *end = it + profile->line_count;
    while (it < end && !is_same_entry(it, &line))
        it++;
    if (it < end) {
        it->padding.entries[it->padding.count++] = *line.padding.entries;
        it->padding.kind = line.padding.kind == CURE_PAD ? CURE_PAD : it->padding.kind;
        it->lines += line.lines;
        it->transfers += line.transfers;
        it->false_transfers += line.false_transfers;
        it->wait_share = fmin(1, it->wait_share + line.wait_share);
    } else if (profile->line_count < MOST_LINES) {
        profile->lines[profile->line_count++] = line;
        it->padding.entries = POOL_NEW(pool, struct cured_lines, MOST_REPORTED_LINES);
        *it->padding.entries = *line.padding.entries;
    }
}

static int costliest_line_first(const void *a, const void *b) {
    const struct profile_line *x = a, *y = b;
    if (x->wait_share != y->wait_share)
        return x->wait_share < y->wait_share ? 1 : -1;
    int names = strcmp(x->name, y->name);
    return names ? names
                 : (x->padding.entries->place > y->padding.entries->place) -
                       (x->padding.entries->place < y->padding.entries->place);
}

static void add_lines(struct profile *profile, const struct channel *channel,
                      struct source_map *map, struct pool *pool) {
    int count = (int)clamped(channel->line_count, 0, MOST_REPORTED_LINES);
    profile->lines = POOL_NEW(pool, struct profile_line, MOST_LINES);
    for (int i = 0; i < count; i++) {
        struct profile_line line = line_of(channel, &channel->lines[i], map, pool);
        if (profile->wait > 0)
            line.wait_share = fmin(1, sound_time(channel->lines[i].wait) / profile->wait);
        add_line(profile, line, pool);
    }
    qsort(profile->lines, (size_t)profile->line_count, sizeof *profile->lines,
          costliest_line_first);
}

struct profile profile_of_counts(const struct channel *channel) {
    struct profile profile = {.counts = channel->counts, .operations = UNSET};
    for (int kind = 0; kind < TIME_KINDS; kind++)
        profile.counts.times[kind] = sound_time(profile.counts.times[kind]);
    profile.counts.waiting_for_preempted = sound_time(profile.counts.waiting_for_preempted);
    return profile;
}

struct profile profile_of(const struct channel *channel, struct source_map *map,
                          struct pool *pool) {
    struct profile profile = profile_of_counts(channel);
    add_sites(&profile, channel, map, pool);
    add_lines(&profile, channel, map, pool);
    return profile;
}
