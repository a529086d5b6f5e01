/* Cyclic executions, seeds and gaps. */
#include "judges.h"

#include <math.h>
#include <stdlib.h>

enum ruling judge_period(const struct evidence *evidence, enum wording wording) {
    (void)wording;
    if (!is_cyclic(evidence))
        return RULING_SILENT;
    return ruling_of(evidence->cycle.period ==
                     llround(evidence->theory.ideal.pw) +
                         (1 + evidence->cycle.f) * llround(evidence->theory.ideal.rlw));
}

/* The wins end with two periods of the steady state, so each of the first has its next one. */
enum ruling judge_cycle_has_seeds(const struct evidence *evidence, enum wording wording) {
    (void)wording;
    if (!is_cyclic(evidence))
        return RULING_SILENT;
    int threads = evidence->scenario->threads, first = evidence->win_count - 2 * threads;
    bool holds = evidence_well_formed(evidence, first);
    struct seed rounds = evidence_seed(evidence, evidence->wins + first, 2 * threads, true),
                seed = rounds;
    seed.threads = threads;
    for (; seed.times <= rounds.times + threads; seed.times++)
        holds &= seed_failures(seed) == evidence->cycle.f;
    free(rounds.times);
    return ruling_of(holds);
}

enum ruling judge_seed_gives_cycle(const struct evidence *evidence, enum wording wording) {
    (void)wording;
    if (!evidence->single || !evidence_starts_well_formed(evidence))
        return RULING_SILENT;
    int threads = evidence->scenario->threads;
    const struct win *wins = evidence->wins;
    bool holds = is_cyclic_with(evidence, wins[threads].failures);
    for (int i = threads; i < evidence->win_count; i++)
        holds &= wins[i].thread == wins[i - threads].thread &&
                 wins[i].start == wins[i - threads].start + evidence->cycle.period;
    return ruling_of(holds);
}

/* The formula's gaps against the simulated ones, and their sum against the lagging time. */
enum ruling judge_lagging_time(const struct evidence *evidence, enum wording wording) {
    (void)wording;
    if (!is_cyclic(evidence))
        return RULING_SILENT;
    int threads = evidence->scenario->threads;
    const struct win *wins = evidence->wins + evidence->win_count - threads;
    struct seed seed = evidence_seed(evidence, wins, threads, false);
    int64_t sum = 0, lag = cyclic_lagging_time(threads, evidence->theory.z, (int)evidence->cycle.f);
    bool holds = true;
    for (int n = 0; n < threads; n++) {
        int64_t gap = wins[n].start - wins[n - 1].start - seed.rlw;
        holds &= gap >= 0 && gap == seed_gap(seed, evidence->cycle.f, n, 1);
        sum += gap;
    }
    free(seed.times);
    return ruling_of(holds && sum == lag * seed.rlw + seed.pw % seed.rlw);
}

static int by_start(const void *a, const void *b) {
    const struct win *x = a, *y = b;
    return x->start != y->start ? (x->start > y->start) - (x->start < y->start)
                                : x->thread - y->thread;
}

/* What the gap theorem says of the start times. */
struct reading {
    bool tied; /* two starts coincide, or a gap is on the edge of its range */
    bool fits, fits_if_untied, fits_as_printed;
};

static struct reading read_starts(const struct evidence *evidence) {
    int threads = evidence->scenario->threads;
    struct win *starts = NEW(struct win, threads);
    for (int id = 0; id < threads; id++)
        starts[id] = (struct win){.thread = id, .start = evidence->scenario->start.times.items[id]};
    qsort(starts, (size_t)threads, sizeof *starts, by_start);
    struct seed seed = evidence_seed(evidence, starts, threads, false),
                untied = evidence_seed(evidence, starts, threads, true);
    struct reading reading = {.fits = seed_gaps_fit(seed),
                              .fits_if_untied = seed_gaps_fit(untied),
                              .fits_as_printed = seed_gaps_fit_as_printed(seed)};
    int64_t f = seed_failures(seed);
    for (int n = 0; n < threads; n++)
        reading.tied |= (n > 0 && seed.times[n] == seed.times[n - 1]) ||
                        seed_gap(seed, f, n, 1) == 0 || seed_gap(seed, f, n, f) == seed.rlw;
    free(seed.times);
    free(untied.times);
    free(starts);
    return reading;
}

enum ruling judge_gaps_suffice(const struct evidence *evidence, enum wording wording) {
    if (!evidence->proven)
        return RULING_SILENT;
    struct reading reading = read_starts(evidence);
    if (reading.tied || !(wording == WORDING_PRINTED ? reading.fits_as_printed : reading.fits))
        return RULING_SILENT;
    return ruling_of(evidence_starts_well_formed(evidence));
}

enum ruling judge_gaps_needed(const struct evidence *evidence, enum wording wording) {
    if (!evidence->proven || !evidence_starts_well_formed(evidence))
        return RULING_SILENT;
    struct reading reading = read_starts(evidence);
    return reading.tied
               ? RULING_SILENT
               : ruling_of(wording == WORDING_PRINTED ? reading.fits_as_printed : reading.fits);
}

enum ruling judge_gaps_at_ties(const struct evidence *evidence, enum wording wording) {
    if (!evidence->proven)
        return RULING_SILENT;
    struct reading reading = read_starts(evidence);
    if (!reading.tied)
        return RULING_SILENT;
    return ruling_of(evidence_starts_well_formed(evidence) ==
                     (wording == WORDING_PRINTED ? reading.fits : reading.fits_if_untied));
}

enum ruling judge_becomes_cyclic(const struct evidence *evidence, enum wording wording) {
    (void)wording;
    return evidence->proven ? ruling_of(evidence->cycle.kind == CYCLE_CYCLIC) : RULING_SILENT;
}
