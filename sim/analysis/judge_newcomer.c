/* A thread added to a cyclic execution. The newcomer is the thread that starts last. */
#include "judges.h"

#include <stdlib.h>

enum arrival {
    ARRIVAL_NONE, /* the others were not cyclic when it came */
    ARRIVAL_STARVES,
    ARRIVAL_IN_ORDER,  /* Lemma lem.cyc.exec.1 */
    ARRIVAL_REORDERS,  /* Lemma lem.cyc.exec.3 */
    ARRIVAL_TRANSIENT, /* Lemma lem.cyc.exec.2 */
};

struct newcomer {
    enum arrival arrival;
    int64_t f;     /* of the others alone */
    bool gaps_fit; /* those of order f, in the weakly-formed seed */
};

/* The others' f if they are cyclic from their win `first` on, or UNSET. */
static int64_t failures_without(const struct evidence *evidence, int newcomer, int first) {
    struct scenario others = *evidence->scenario;
    ticks_t *starts = NEW(ticks_t, --others.threads);
    for (int id = 0; id < others.threads; id++)
        starts[id] = others.start.times.items[id + (id >= newcomer)];
    others.start.times = (struct durations){starts, others.threads};
    struct evidence alone;
    bool cyclic =
        evidence_gather(&others, evidence->monitor, &alone, &(struct error){0}) &&
        is_cyclic(&alone) &&
        (first >= alone.win_count - 2 * others.threads || evidence_well_formed(&alone, first));
    evidence_free(&alone);
    free(starts);
    return cyclic ? alone.cycle.f : UNSET;
}

/* `wins` is the weakly-formed seed, which ends with the newcomer's first success. Its gaps are
 * taken with a period of f + 1 failures, since that success costs the next thread one more. */
static void classify(const struct evidence *evidence, const struct win *wins,
                     struct newcomer *newcomer) {
    int threads = evidence->scenario->threads, f = (int)newcomer->f;
    struct seed seed = evidence_seed(evidence, wins, threads, true);
    newcomer->gaps_fit = true;
    newcomer->arrival = ARRIVAL_IN_ORDER;
    for (int n = 0; n < threads; n++) {
        newcomer->gaps_fit &= seed_gap(seed, f + 1, n, f) < seed.rlw;
        if (newcomer->arrival != ARRIVAL_IN_ORDER || seed_gap(seed, f + 1, n, f + 1) < seed.rlw)
            continue;
        /* The lemmas renumber the threads so that this one is T_f. */
        const struct win *renumbered = wins + (n - f + threads) % threads;
        bool last_is_early = f > 0 && renumbered[threads - 1].next < renumbered[f - 1].next;
        newcomer->arrival = last_is_early ? ARRIVAL_TRANSIENT : ARRIVAL_REORDERS;
    }
    free(seed.times);
}

static struct newcomer newcomer_of(const struct evidence *evidence) {
    struct newcomer newcomer = {.arrival = ARRIVAL_NONE};
    int others = evidence->scenario->threads - 1, last = 0, at = 0;
    if (!evidence->proven || others == 0)
        return newcomer;
    const ticks_t *starts = evidence->scenario->start.times.items;
    for (int id = 0; id <= others; id++)
        last = starts[id] >= starts[last] ? id : last;
    while (at < evidence->win_count && evidence->wins[at].start < starts[last])
        at++;
    newcomer.f = at < others ? UNSET : failures_without(evidence, last, at - others);
    if (newcomer.f == UNSET)
        return newcomer;
    while (at < evidence->win_count && evidence->wins[at].thread != last)
        at++;
    if (at == evidence->win_count)
        newcomer.arrival = ARRIVAL_STARVES;
    else
        classify(evidence, evidence->wins + at - others, &newcomer);
    return newcomer;
}

enum ruling judge_newcomer_succeeds(const struct evidence *evidence, enum wording wording) {
    (void)wording;
    enum arrival arrival = newcomer_of(evidence).arrival;
    return arrival == ARRIVAL_NONE ? RULING_SILENT : ruling_of(arrival != ARRIVAL_STARVES);
}

enum ruling judge_weak_seed(const struct evidence *evidence, enum wording wording) {
    (void)wording;
    struct newcomer newcomer = newcomer_of(evidence);
    return newcomer.arrival <= ARRIVAL_STARVES ? RULING_SILENT : ruling_of(newcomer.gaps_fit);
}

static enum ruling judge_case(const struct evidence *evidence, enum arrival arrival) {
    struct newcomer newcomer = newcomer_of(evidence);
    if (newcomer.arrival != arrival)
        return RULING_SILENT;
    return ruling_of(is_cyclic_with(evidence, newcomer.f + (arrival == ARRIVAL_IN_ORDER)));
}

enum ruling judge_newcomer_in_order(const struct evidence *evidence, enum wording wording) {
    (void)wording;
    return judge_case(evidence, ARRIVAL_IN_ORDER);
}

enum ruling judge_newcomer_reorders(const struct evidence *evidence, enum wording wording) {
    (void)wording;
    return judge_case(evidence, ARRIVAL_REORDERS);
}

enum ruling judge_newcomer_transient(const struct evidence *evidence, enum wording wording) {
    (void)wording;
    return judge_case(evidence, ARRIVAL_TRANSIENT);
}

enum ruling judge_newcomer_result(const struct evidence *evidence, enum wording wording) {
    (void)wording;
    struct newcomer newcomer = newcomer_of(evidence);
    if (newcomer.arrival == ARRIVAL_NONE)
        return RULING_SILENT;
    return ruling_of(is_cyclic_with(evidence, newcomer.f) ||
                     is_cyclic_with(evidence, newcomer.f + 1));
}
