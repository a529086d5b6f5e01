/* Scores one back-off setting by simulation, at the loads that were asked about. */
#pragma once

#include "search_space.h"

/* The first two give every setting the same random numbers and a burst start. The others are on
 * other seeds, and from three starts. */
enum round {
    ROUND_SCREEN,      /* too short to judge fairness, but enough to put settings in order */
    ROUND_SEARCH,      /* some hundreds of operations a thread */
    ROUND_RECHECK,     /* for a setting that is only listed: one long run, and two short ones */
    ROUND_CONFIRM,     /* six long runs, for one that may be advised */
    ROUND_CONFIRM_CODE /* the same for code across loads, with the runs of ROUND_RECHECK */
};

/* Where no back-off is unfair too, this index of fairness may be enough. */
#define UNEVEN_INDEX 0.8

/* What a task needs to simulate. Each has its own. */
struct trial_context {
    struct monitor monitor;
    struct error *error;
    int64_t simulations; /* so far */
    int jobs;            /* for the runs of one score; within a task there is one */
};

bool score_backoff(const struct search_space *space, struct setting setting, enum round round,
                   struct trial_context *context, struct score *score);

/* The search is stricter by a margin, so that the setting that it picks is still fair on other
 * seeds. `none` is the score of no back-off. */
bool score_is_unfair(struct tune_plan plan, struct score score, struct score none,
                     enum round round);

/* Of the threads' shares about their mean of 1, from Jain's index. */
double score_variance(struct score score);
/* From the score of ROUND_SCREEN: that of ROUND_CONFIRM, if the shares differ only by chance. Their
 * variance is multiplied by `caution`. */
struct score score_forecast(struct score screening, int threads, double caution);
