/* What a search has learnt about each of a family's settings. A setting meets the cheapest tests
 * first: the load that has failed the most, and then a short run, which puts the settings in order
 * and tells how uneven the threads' shares will be. The other loads come last. */
#pragma once

#include "load_ladder.h"
#include "propose_backoff.h"

/* The least gain that a short run shows beyond doubt. */
static const double CLEAR_GAIN = 1.05;

enum standing { STANDING_NONE, STANDING_HARMFUL, STANDING_UNFAIR, STANDING_ADVISABLE };

struct entry {
    struct candidate candidate;
    struct score screening;
    bool is_screened, is_shortened;
    int passed_load;        /* the one that it passed before it was screened, or UNSET */
    bool is_scored;         /* the candidate has the score of a full run */
    enum standing standing; /* none until it has been tried at the ladder as it now is */
};

struct family_search {
    const struct load_ladder *ladder;
    const struct search_space *space;
    struct score none;
    struct trial_context *context;
    struct proposals proposals;
    struct entry entries[MOST_PROPOSALS]; /* as proposed */
    struct entry *fastest_first[MOST_PROPOSALS], *best;
    int count, screened;   /* of those two lists */
    int last_failed_load;  /* it is tried first, since it tends to fail the next setting too */
    bool tries_load_first; /* past the peak, most settings that look fast do harm at that load */
    int most_threads;
    /* Where misses take varying times and no back-off is about even, shares differ by chance. Short
     * runs then tell which settings are fair, with this caution, and the search needs no full ones.
     * Else 0. */
    double caution;
};

/* Whether like settings do alike. With constant times, a longer wait may fall into step with the
 * others and do better. */
bool trials_are_smooth(const struct family_search *search);

/* The setting as it is advised, with the plan's margin. */
struct setting trial_setting(const struct family_search *search, struct setting setting);

/* What a screened entry's short run says of a full one. */
struct score trial_forecast(const struct family_search *search, const struct entry *entry);
bool trial_looks_unfair(const struct family_search *search, const struct entry *entry);

/* These three simulate, and return false after an error, which the search's context has. */

/* Makes entries of the new proposals, and screens those that are not already ruled out. */
bool trial_new_proposals(struct family_search *search);
/* Gives the entry its short run, and its place in `fastest_first`. */
bool trial_screen(struct family_search *search, struct entry *entry);
bool trial_find_standing(struct family_search *search, struct entry *entry);
