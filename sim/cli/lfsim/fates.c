#include "fates.h"

#include <inttypes.h>

struct word fates_replay(struct opening opening) {
    if (opening.as_written)
        return word_of("the scenario's own start");
    if (opening.kind == START_CYCLIC)
        return word_of("--set start.cyclic=%d", opening.f);
    return word_of("--set start=%s%s", START_NAMES[opening.kind],
                   opening.kind == START_RANDOM ? word_of(" --set seed=%" PRId64, opening.seed).text
                                                : "");
}

void fates_add_collapse(struct text *text, const struct exploration *exploration) {
    if (!exploration->collapses)
        return;
    const struct fate *worst = &exploration->fates[exploration->fate_count - 1];
    double best = exploration->fates[0].verdict.summary.throughput,
           collapsed = worst->verdict.summary.throughput;
    text_add(text,
             "This loop can collapse. It runs at %s from a good start, but if the threads pile up "
             "it stays at %s, "
             "which is %.0f%% of that (%s). A back-off after failures can break up the pile: try "
             "`lfsim tune`.",
             number_short(best).text, number_short(collapsed).text, 100 * collapsed / best,
             fates_replay(worst->opening).text);
}

void fates_add_starvation(struct text *text, const struct exploration *exploration) {
    const struct fate *fate = exploration->starving;
    if (fate)
        text_add(text, "This loop can starve a thread: %.0f %s while the others keep winning (%s).",
                 fate->verdict.summary.starved,
                 fate->verdict.cycle.kind == CYCLE_NONE
                     ? "had no success in a whole run, though it may not last for ever,"
                 : fate->verdict.summary.starved == 1 ? "never succeeds"
                                                      : "never succeed",
                 fates_replay(fate->opening).text);
}
