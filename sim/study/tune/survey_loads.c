#include "survey_loads.h"

#include <math.h>
#include <stdlib.h>

/* A short run's gain is good to a few percent. */
static const double LARGEST_NOISE = 0.04;

struct survey {
    struct load_ladder *ladder;
    const struct candidate *candidate;
    bool is_early; /* only the loads that come first are run; otherwise only the rest */
    struct surveyed_load {
        struct load_gain gain; /* all zeros if the load was not run */
        int64_t simulations;
    } * results;
};

static bool run_survey(struct survey *survey, struct tasks tasks, struct parallelism parallelism,
                       struct tuning *tuning, struct error *error) {
    tasks.count = survey->ladder->count;
    tasks.context = survey;
    if (!survey->results)
        survey->results = NEW(struct surveyed_load, tasks.count);
    bool ok = parallel_run(parallelism_nested(parallelism), tasks, error);
    for (int i = 0; i < tasks.count; i++) {
        tuning->simulations += survey->results[i].simulations;
        survey->results[i].simulations = 0;
    }
    return ok;
}

static bool prepare_load(void *context, int64_t index, struct monitor monitor,
                         struct error *error) {
    struct survey *survey = context;
    struct load *load = &survey->ladder->loads[index];
    struct trial_context trial = {monitor, .error = error};
    bool ok = !load->is_coarse || load_prepare(survey->ladder->space, load, RUN_SHORT, &trial);
    survey->results[index].simulations = trial.simulations;
    return ok;
}

bool survey_prepare(struct load_ladder *ladder, struct parallelism parallelism,
                    struct tuning *tuning, struct error *error) {
    struct survey survey = {.ladder = ladder};
    bool ok = run_survey(&survey, (struct tasks){.run = prepare_load}, parallelism, tuning, error);
    free(survey.results);
    return ok;
}

bool survey_coarse_loads(const struct load_ladder *ladder, enum load_kind kind,
                         struct trial_context *context, struct candidate *candidate) {
    for (const struct load *load = ladder->loads; load < ladder->loads + ladder->count; load++) {
        struct load_gain gain;
        if (load->kind != kind || !load->is_coarse || load->has_failed)
            continue;
        if (!load_compare(ladder->space, load, RUN_SHORT, candidate->setting, context, &gain))
            return false;
        load_note_gain(candidate, load->kind, gain);
    }
    return true;
}

static double least_gain_at(const struct load *load) {
    return load->kind == LOAD_DOUBLED   ? LEAST_GAIN
           : load->kind == LOAD_LIGHTER ? SHARE_KEPT_ON_LADDER
                                        : 0;
}

static bool measure(const struct search_space *space, struct load *load, enum load_run length,
                    struct setting setting, struct trial_context *trial, struct load_gain *gain) {
    return load_prepare(space, load, length, trial) &&
           (load->has_failed || load_compare(space, load, length, setting, trial, gain));
}

/* Of no back-off, only the scaling is of interest. */
static bool measure_load(void *context, int64_t index, struct monitor monitor,
                         struct error *error) {
    struct survey *survey = context;
    const struct search_space *space = survey->ladder->space;
    struct load *load = &survey->ladder->loads[index];
    struct load_gain *gain = &survey->results[index].gain;
    struct trial_context trial = {monitor, .error = error};
    if (load_comes_first(load) != survey->is_early ||
        (survey->candidate->family == &FAMILIES[FAMILY_NONE] &&
         load->work != space->points[load->point].work))
        return true;
    struct setting setting = survey->candidate->setting;
    bool ok = measure(space, load, RUN_SHORT, setting, &trial, gain);
    double in_short_run = gain->gain, least = least_gain_at(load);
    if (ok && survey->candidate->family != &FAMILIES[FAMILY_NONE] &&
        fabs(in_short_run - least) < LARGEST_NOISE)
        ok = measure(space, load, RUN_LONG, setting, &trial, gain);
    if (ok && !load->has_failed && gain->gain < least) {
        load->is_coarse = true;
        load->optimism = fmax(0, in_short_run - gain->gain);
    }
    survey->results[index].simulations = trial.simulations;
    return ok;
}

/* A full row keeps every second item, and its first and last. */
static void add_to_row(struct load_row *row, struct load_gain gain) {
    if (row->count == MOST_LOAD_GAINS) {
        row->count /= 2;
        for (int i = 0, kept = 0; i < row->count; i++, kept += 2)
            row->items[i] = row->items[kept + row->items[kept + 1].is_given];
    }
    row->items[row->count++] = gain;
}

static void add_to_scaling(struct tuned_scaling *scaling, struct load_gain gain) {
    if (gain.threads == 1)
        scaling->alone = gain.baseline;
    if (gain.throughput > scaling->peak) {
        scaling->peak = gain.throughput;
        scaling->peak_threads = gain.threads;
    }
    if (gain.is_given) {
        scaling->threads = gain.threads;
        scaling->given = gain.throughput;
    }
}

/* The rows are those of the heaviest point, whose loads come first. */
static void describe_heaviest(const struct survey *survey, struct tuning *tuning) {
    const struct load_ladder *ladder = survey->ladder;
    int point = ladder->loads[0].point;
    const struct tuned_point *given = &ladder->space->points[point];
    tuning->load_gains = (struct load_gains){0};
    tuning->scaling = (struct tuned_scaling){0};
    for (int i = 0; i < ladder->count && ladder->loads[i].point == point; i++) {
        const struct load *load = &ladder->loads[i];
        struct load_gain gain = survey->results[i].gain;
        if (gain.threads == 0)
            continue;
        if (load->work == given->work && load->kind != LOAD_DOUBLED)
            add_to_scaling(&tuning->scaling, gain);
        if (survey->candidate->family == &FAMILIES[FAMILY_NONE])
            continue;
        if (load->work == given->work)
            add_to_row(&tuning->load_gains.by_threads, gain);
        if (load->threads == given->threads)
            add_to_row(&tuning->load_gains.by_work, gain);
    }
}

static void note_gains(const struct survey *survey, struct candidate *candidate,
                       struct tuning *tuning) {
    candidate->lighter = (struct load_gain){0};
    tuning->loads_checked = tuning->loads_failed = 0;
    for (int i = 0; i < survey->ladder->count; i++) {
        const struct load *load = &survey->ladder->loads[i];
        struct load_gain gain = survey->results[i].gain;
        load_note_gain(candidate, load->kind, gain);
        tuning->loads_failed += load->has_failed;
        tuning->loads_checked += load->kind == LOAD_LIGHTER && gain.threads > 0;
    }
}

bool survey_all_loads(struct load_ladder *ladder, struct parallelism parallelism,
                      struct candidate *candidate, struct tuning *tuning, struct error *error) {
    struct survey survey = {ladder, candidate, .is_early = true};
    struct tasks tasks = {.run = measure_load};
    bool ok = run_survey(&survey, tasks, parallelism, tuning, error);
    note_gains(&survey, candidate, tuning);
    if (ok && (ladder->space->plan.this_load || !candidate_loses(candidate))) {
        survey.is_early = false;
        candidate->doubled = (struct load_gain){0};
        ok = run_survey(&survey, tasks, parallelism, tuning, error);
        note_gains(&survey, candidate, tuning);
    }
    if (ok)
        describe_heaviest(&survey, tuning);
    free(survey.results);
    return ok;
}
