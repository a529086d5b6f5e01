#include "profile_sentence.h"
#include "profile_words.h"

#include "study/cures.h"

#include <math.h>

enum { MOST_SITES_READ = 256 };

/* The shares of the waiting, and of a line's transfers, from which something is mentioned. */
static const double NOTABLE = 0.05, SUSPECT_TRANSFERS = 0.25;

/* The sites of one source line together. A call into a library puts several kinds on one line. */
struct source_line {
    const struct profile_site *site;        /* that stands for them */
    const struct source_place *released_at; /* or NULL */
    enum time_kind time;                    /* that most of the waiting went into */
    double wait_share;
};

static enum time_kind longest_kind(const double times[TIME_KINDS]) {
    enum time_kind longest = TIME_CACHE;
    for (enum time_kind kind = TIME_CACHE; kind < TIME_KINDS; kind++)
        longest = times[kind] > times[longest] ? kind : longest;
    return longest;
}

static bool fails_often(const struct profile *profile, const struct profile_site *site) {
    return profile->operations > 0 ? profile_rate(profile, site->failures) >= 0.1
                                   : site->failures > 100 && site->failures > site->count / 10;
}

static struct source_line source_line_of(const struct profile *profile,
                                         const struct profile_site *first) {
    const struct profile_site *end = profile->sites + smaller(profile->site_count, MOST_SITES_READ),
                              *failing = NULL;
    struct source_line line = {.site = first};
    double times[TIME_KINDS] = {0};
    for (const struct profile_site *it = first; it < end; it++) {
        if (source_place_compare(&it->place, &first->place) != 0)
            continue;
        line.wait_share += it->wait_share;
        for (int kind = 0; kind < TIME_KINDS; kind++)
            times[kind] += it->times[kind];
        if (!line.released_at && it->released_at.file)
            line.released_at = &it->released_at;
        failing = !failing && fails_often(profile, it) ? it : failing;
    }
    line.time = longest_kind(times);
    if (line.time == TIME_CACHE && !failing && profile_is_spin(times))
        line.time = TIME_SPINNING;
    for (const struct profile_site *it = first; it < end; it++)
        if (source_place_compare(&it->place, &first->place) == 0 &&
            it->times[line.time] > line.site->times[line.time])
            line.site = it;
    if (failing && line.time == TIME_CACHE)
        line.site = failing;
    return line;
}

/* Many benchmarks have a thread that sleeps once, for as long as the others are to run. */
static bool is_timer(const struct profile_site *site) {
    return site->kind == SITE_SLEEP && site->count <= 1;
}

/* Its site is NULL if there is none. */
static struct source_line costliest_source_line(const struct profile *profile, bool with_timers) {
    struct source_line costliest = {0};
    for (int i = 0; i < smaller(profile->site_count, MOST_SITES_READ); i++) {
        struct source_line line = source_line_of(profile, &profile->sites[i]);
        if ((with_timers || !is_timer(line.site)) && line.wait_share > costliest.wait_share)
            costliest = line;
    }
    return costliest;
}

static void add_place(struct text *text, const struct source_place *place) {
    if (place->line)
        text_add(text, "at %s%s", profile_place(place).text, *place->function ? ", in " : "");
    else
        text_add(text, "in %s%s", profile_place(place).text, *place->function ? ", in " : "");
    text_add(text, "%s", profile_name(place->function).text);
}

static void add_times(struct text *text, const struct profile *profile, const char *verb,
                      int64_t count) {
    text_add(text, "%s %s times%s", verb, profile_rate_text(profile, count).text,
             profile->operations > 0 ? " for each operation" : "");
}

static void add_access(struct text *text, const struct profile *profile,
                       const struct profile_site *site) {
    static const char *const KINDS[SITE_KINDS] = {
        [SITE_LOAD] = "a load",   [SITE_STORE] = "a store",
        [SITE_CAS] = "a CAS",     [SITE_RMW] = "an atomic update",
        [SITE_FENCE] = "a fence", [SITE_COPY] = "a copy",
        [SITE_LOCK] = "a lock",   [SITE_ALLOCATE] = "an allocation",
        [SITE_PAUSE] = "a pause", [SITE_BACKOFF] = "a back-off",
        [SITE_YIELD] = "a yield", [SITE_SLEEP] = "a sleep",
        [SITE_WAIT] = "a wait"};
    text_add(text, "%s", KINDS[site->kind]);
    if (site->kind == SITE_CAS && profile_rate(profile, site->failures) >= 0.01)
        add_times(text, profile, " that fails", site->failures);
    else if (profile_rate(profile, site->misses) >= 0.01)
        add_times(text, profile, " that misses the cache", site->misses);
}

static void add_accesses(struct text *text, const struct profile *profile,
                         struct source_line line) {
    add_access(text, profile, line.site);
    if (line.site->wait_share < 0.75 * line.wait_share)
        text_add(text, ", together with the line's other accesses");
}

static void add_activity(struct text *text, const struct profile *profile,
                         struct source_line line) {
    static const char *const VERBS[TIME_KINDS] = {[TIME_SPINNING] = "spin",
                                                  [TIME_BACKOFF] = "back off",
                                                  [TIME_YIELDING] = "yield",
                                                  [TIME_BLOCKED] = "are blocked",
                                                  [TIME_PREEMPTED] = "wait for a CPU"};
    enum site_kind kind = line.site->kind;
    if (line.time == TIME_CACHE)
        add_accesses(text, profile, line);
    else if (kind == SITE_LOCK || kind == SITE_ALLOCATE)
        text_add(text, "%s where threads %s", kind == SITE_LOCK ? "a lock" : "an allocation",
                 VERBS[line.time]);
    else
        text_add(text, "where threads %s",
                 kind == SITE_SLEEP && line.time == TIME_BLOCKED ? "sleep" : VERBS[line.time]);
    text_add(text, ".");
}

static void add_release(struct text *text, struct source_line line) {
    if (!line.released_at || (line.time == TIME_CACHE && line.site->kind != SITE_LOCK) ||
        line.site->kind == SITE_ALLOCATE ||
        source_place_compare(line.released_at, &line.site->place) == 0)
        return;
    text_add(text, line.site->kind == SITE_LOCK ? " It is held until the unlock "
                                                : " What they wait for happens ");
    add_place(text, line.released_at);
    text_add(text, ".");
}

/* Retries often cost most at the load that starts them, or in the back-off that follows. */
static void add_failures(struct text *text, const struct profile *profile,
                         struct source_line line) {
    const struct profile_site *failing = NULL;
    for (const struct profile_site *it = profile->sites; it < profile->sites + profile->site_count;
         it++)
        if (it->kind == SITE_CAS && (!failing || it->failures > failing->failures))
            failing = it;
    if (!failing || !fails_often(profile, failing) || line.site->kind == SITE_LOCK ||
        (line.time == TIME_CACHE && line.site->kind == SITE_CAS && line.site->failures > 0))
        return;
    text_add(text, " The CAS %s %s", failing->place.line ? "at" : "in",
             profile_place(&failing->place).text);
    add_times(text, profile, " fails", failing->failures);
    text_add(text, ".");
}

static struct word gain_text(double gain) {
    return gain < 1.95 ? word_of("%.0f%% faster", 100 * (gain - 1))
                       : word_of("%.*f times as fast", gain < 9.95, gain);
}

const struct cure *profile_false_sharing(const struct profile *profile) {
    for (int i = 0; i < profile->cure_count; i++)
        if (profile->cures[i].kind == CURE_PAD && profile->cures[i].line->false_sharing)
            return &profile->cures[i];
    return NULL;
}

static void add_suspicion(struct text *text, const struct profile *profile) {
    for (const struct profile_line *it = profile->lines; it < profile->lines + profile->line_count;
         it++) {
        if (it->wait_share < NOTABLE || it->padding.kind == CURE_NONE ||
            (double)it->false_transfers <= SUSPECT_TRANSFERS * (double)it->transfers)
            continue;
        text_add(text,
                 " Threads use different parts of one cache line (%s); --cures tries whether "
                 "padding would help.",
                 profile_line_name(it).text);
        return;
    }
}

static void add_cures(struct text *text, const struct profile *profile) {
    const struct cure *padding = profile_false_sharing(profile);
    if (!profile->has_tried_cures) {
        add_suspicion(text, profile);
    } else if (padding) {
        text_add(text, " False sharing (%s) is a cause: padding %s would make it %s.",
                 profile_line_name(padding->line).text,
                 padding->line->lines > 1 ? "those cache lines" : "that cache line",
                 gain_text(padding->gain).text);
    } else if (profile->cure_count > 0 && profile->cures->gain >= WORTHWHILE_GAIN) {
        text_add(text, " With no contention for %s (%s) it would be %s.",
                 profile->cures->line->lines > 1 ? "some cache lines" : "one cache line",
                 profile_line_name(profile->cures->line).text,
                 gain_text(profile->cures->gain).text);
    }
}

/* Time on the run queue, and first touches of private memory, have no site. */
static bool add_waiting_elsewhere(struct text *text, const struct profile *profile, double wait) {
    double times[TIME_KINDS] = {0};
    for (int kind = TIME_CACHE; kind < TIME_KINDS; kind++) {
        times[kind] = profile->counts.times[kind];
        for (int i = 0; i < profile->site_count; i++)
            times[kind] -= profile->sites[i].times[kind];
    }
    enum time_kind kind = longest_kind(times);
    if (times[kind] < wait / 4 || (kind != TIME_CACHE && kind != TIME_PREEMPTED))
        return false;
    text_add(text, ", and %s of the waiting is for %s.", profile_percent(times[kind] / wait).text,
             kind == TIME_CACHE ? "memory that threads do not share" : "a CPU");
    return true;
}

void profile_add_cause(struct text *text, const struct profile *profile) {
    double waiting = profile_waiting_share(profile), wait = profile_waiting_time(profile);
    if (waiting < NEGLIGIBLE_SHARE) {
        text_add(text, " Under 1%% of the time goes into waiting.");
        return;
    }
    text_add(text, " Waiting takes %s of the time", profile_percent(waiting).text);
    bool has_begun = add_waiting_elsewhere(text, profile, wait);
    struct source_line line = costliest_source_line(profile, true);
    const char *opening = has_begun ? " Of the rest, " : ", and ";
    if (line.site && is_timer(line.site) && !has_begun) {
        text_add(text, ", but %s of the waiting is a single sleep ",
                 profile_percent(line.wait_share).text);
        add_place(text, &line.site->place);
        text_add(text, ".");
        line = costliest_source_line(profile, false);
        line.site = line.wait_share * waiting >= NEGLIGIBLE_SHARE ? line.site : NULL;
        opening = " Another ";
        has_begun = true;
    }
    if (line.site && profile->wait >= NOTABLE * wait) {
        text_add(text, "%s%s %sis ", opening, profile_percent(line.wait_share).text,
                 has_begun ? "" : "of the waiting ");
        add_place(text, &line.site->place);
        text_add(text, ", ");
        add_activity(text, profile, line);
        add_release(text, line);
        add_failures(text, profile, line);
    } else if (!has_begun) {
        text_add(text, ".");
    }
    if (profile->counts.waiting_for_preempted >= NOTABLE * wait)
        text_add(text, " %s of the waiting is for a thread that has lost its CPU.",
                 profile_percent(fmin(1, profile->counts.waiting_for_preempted / wait)).text);
    add_cures(text, profile);
}
