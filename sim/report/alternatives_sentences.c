#include "alternatives_sentences.h"

#include "results.h"

#include <ctype.h>

/* The fastest row that beats the loop under the condition, and a fair one if there is any. */
static const struct alternative *winner(const struct alternatives *all, enum condition condition,
                                        bool replaces_loop) {
    const struct alternative *best = NULL;
    for (const struct alternative *row = all->rows; row < all->rows + all->count; row++)
        if (row->wins_from && row->kind->condition == condition &&
            (row->kind->structure != NULL) == replaces_loop &&
            (!best || (best->is_unfair && !row->is_unfair)))
            best = row;
    return best;
}

static struct word gain_of(const struct alternatives *all, const struct alternative *row) {
    return word_of("%s%s",
                   results_gain(alternative_summary(all, row)->throughput /
                                alternative_summary(all, alternatives_as_written(all))->throughput)
                       .text,
                   row->is_unfair ? ", but unfair to some threads" : "");
}

void alternatives_add_answer(struct text *text, const struct alternatives *all) {
    const struct alternative *replacement = winner(all, FOR_ANY_UPDATE, true),
                             *backoff = winner(all, FOR_ANY_UPDATE, false),
                             *addition = winner(all, FOR_ADDITIONS, true);
    bool prefers_backoff =
        !replacement || (backoff && replacement->is_unfair && !backoff->is_unfair);
    const struct alternative *lead = prefers_backoff ? backoff : replacement,
                             *other = prefers_backoff ? replacement : backoff;
    int threads = all->threads[all->thread_counts - 1];
    if (!lead)
        text_add(text, "Keep your loop: at %d thread%s no lock or back-off clearly beats it.",
                 threads, plural(threads));
    else if (lead->wins_from == 1)
        text_add(text, "From 1 thread on, %s beats your loop: at %d it is %s.", lead->kind->phrase,
                 threads, gain_of(all, lead).text);
    else
        text_add(text, "Above %d thread%s %s beats your loop: at %d it is %s.", lead->wins_from - 1,
                 plural(lead->wins_from - 1), lead->kind->phrase, threads, gain_of(all, lead).text);
    if (other)
        text_add(text, " With %s it is %s.", other->kind->phrase, gain_of(all, other).text);
    if (addition)
        text_add(text, " If the update is only an addition, %s is %s.", addition->kind->phrase,
                 gain_of(all, addition).text);
}

void alternatives_add_costs(struct text *text, const struct alternatives *all,
                            const char *separator) {
    bool any_unfair = false;
    text_add(text,
             "A lock stalls every thread when its holder is preempted, which is not "
             "simulated.%s",
             separator);
    for (const struct alternative *row = all->rows; row < all->rows + all->count; row++) {
        any_unfair |= row->is_unfair;
        if (row->kind->cost)
            text_add(text, "%s%s", row->kind->cost, separator);
    }
    if (any_unfair)
        text_add(
            text,
            "An unfair choice has a fairness under %g, or a thread with under %g%% of the mean "
            "share. Its p99 can hide the threads that wait.%s",
            FAIR_INDEX, 100 * FAIR_SHARE, separator);
}

static void add_work_notes(struct text *text, const struct alternatives *all,
                           const struct scenario *scenario, const char *separator) {
    text_add(text, "Each lock is held for a cw of %s %s and an update of one other line",
             number_short(all->lock_cw).text, UNIT_NAMES[scenario->machine.unit]);
    if (all->drops_cw)
        text_add(text, "; the structure's real code does not do the scenario's cw either");
    if (all->has_own_work)
        text_add(text, "; set cw to what the code would do under a lock");
    text_add(text, ".%s", separator);
    if (all->updates > 1)
        text_add(text,
                 "An operation is %d updates, so a lock is taken %d times, which share pw; its p99 "
                 "is %d times that of one.%s",
                 all->updates, all->updates, all->updates, separator);
}

void alternatives_add_notes(struct text *text, const struct alternatives *all,
                            const struct scenario *scenario, const char *separator) {
    text_add(text, "Every row is simulated as code on the coherent memory%s.%s",
             all->assumptions.coherence ? ", which replaces the machine's own, with the same rc "
                                          "and cc"
                                        : "",
             separator);
    if (all->adds_noise)
        text_add(text, "The machine has no noise, so it was given %g%%, lest exact ties decide.%s",
                 100 * ADDED_NOISE, separator);
    add_work_notes(text, all, scenario, separator);
    for (const struct alternative *row = all->rows; row < all->rows + all->count; row++) {
        const cJSON *backoff = json_member(row->document.root, "backoff");
        if (!backoff || row->is_as_written)
            continue;
        text_add(text, "The best back-off is ");
        json_print(text, backoff, false);
        text_add(text, ".%s", separator);
    }
    if (all->tuned_is_plain)
        text_add(text, "The search found no back-off that helps the loop.%s", separator);
    struct code_assumptions rest = all->assumptions;
    rest.coherence = false;
    rest.speed &= scenario->code.name != NULL;
    for (int kind = 0; kind < CODE_ASSUMPTION_KINDS; kind++) {
        size_t start = text->length;
        code_assumptions_add(text, &rest, kind);
        if (text->length == start)
            continue;
        text->bytes[start] = (char)toupper((unsigned char)text->bytes[start]);
        text_add(text, ".%s", separator);
    }
}
