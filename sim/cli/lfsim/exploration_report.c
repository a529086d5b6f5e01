#include "exploration_report.h"

#include <inttypes.h>

struct word start_replay_options(struct start_choice start_choice) {
    if (start_choice.as_written)
        return word_of("the scenario's own start");
    if (start_choice.kind == START_CYCLIC)
        return word_of("--set start.cyclic=%d", start_choice.f);
    return word_of("--set start=%s%s", START_NAMES[start_choice.kind],
                   start_choice.kind == START_RANDOM
                       ? word_of(" --set seed=%" PRId64, start_choice.seed).text
                       : "");
}

void exploration_add_collapse(struct text *text, const struct exploration *exploration) {
    if (!exploration->collapses)
        return;
    const struct outcome_group *worst = &exploration->groups[exploration->outcome_group_count - 1];
    double best = exploration->groups[0].figures.summary.throughput,
           collapsed = worst->figures.summary.throughput;
    text_add(text,
             "This loop can collapse. It runs at %s from a good start, but if the threads pile up "
             "it stays at %s, "
             "which is %.0f%% of that (%s). A back-off after failures can break up the pile: try "
             "`lfsim tune`.",
             number_short(best).text, number_short(collapsed).text, 100 * collapsed / best,
             start_replay_options(worst->start_choice).text);
}

void exploration_add_starvation(struct text *text, const struct exploration *exploration) {
    const struct outcome_group *outcome_group = exploration->starving;
    if (outcome_group)
        text_add(text, "This loop can starve a thread: %.0f %s while the others keep winning (%s).",
                 outcome_group->figures.summary.starved,
                 outcome_group->figures.cycle.kind == CYCLE_NONE
                     ? "had no success in a whole run, though it may not last for ever,"
                 : outcome_group->figures.summary.starved == 1 ? "never succeeds"
                                                               : "never succeed",
                 start_replay_options(outcome_group->start_choice).text);
}
