/* The functions behind the table in statements.c, a file for each part of the paper. */
#pragma once

#include "statements.h"

typedef enum ruling judge_t(const struct evidence *evidence, enum wording wording);

/* judge_seeds.c */
judge_t judge_period, judge_cycle_has_seeds, judge_seed_gives_cycle, judge_lagging_time,
    judge_gaps_suffice, judge_gaps_needed, judge_gaps_at_ties, judge_becomes_cyclic;
/* judge_newcomer.c */
judge_t judge_newcomer_succeeds, judge_weak_seed, judge_newcomer_in_order, judge_newcomer_reorders,
    judge_newcomer_transient, judge_newcomer_result;
/* judge_bounds.c */
judge_t judge_immediate_bounds, judge_throughput, judge_threads_in_loop, judge_fewest_failures,
    judge_most_failures, judge_seed_reaches, judge_most_wasted, judge_most_wasted_reached,
    judge_fixed_point;
/* judge_loops.c */
judge_t judge_only_longest_fails, judge_loops_as_one;

static inline enum ruling ruling_of(bool holds) {
    return holds ? RULING_HOLDS : RULING_VIOLATED;
}

static inline bool is_cyclic(const struct evidence *evidence) {
    return evidence->single && evidence->cycle.kind == CYCLE_CYCLIC;
}

static inline bool is_cyclic_with(const struct evidence *evidence, int64_t f) {
    return evidence->cycle.kind == CYCLE_CYCLIC && evidence->cycle.f == f;
}
