#include "alternatives.h"

#include "analysis/outcome.h"
#include "analysis/resolve.h"
#include "analysis/short_slices.h"

#include <math.h>
#include <stdlib.h>

struct comparison {
    struct alternatives *all;
    struct code_assumptions assumptions[MOST_ALTERNATIVES][MOST_THREAD_COUNTS];
};

/* 1, 2, 3, 4, 6, 8, 12, 16 and so on, and the scenario's own. */
static void choose_thread_counts(struct alternatives *all, int most) {
    for (int power = 1; power < most; power *= 2) {
        all->threads[all->thread_counts++] = power;
        if (power > 1 && power + power / 2 < most)
            all->threads[all->thread_counts++] = power + power / 2;
    }
    all->threads[all->thread_counts++] = most;
}

enum { LONGER_IF_UNFAIR = 4, ACCESSES_OF_COSTLY_OPERATION = 100 };

/* With so many for each thread, chance alone leaves a fairness of 0.98. */
enum { OPERATIONS_FOR_FAIRNESS = 50 };

/* Every row runs for as many operations, unless they are costly and fewer show its fairness. */
static int64_t operations_for(int threads) {
    return run_budget(&(struct scenario){.threads = threads, .detail = DETAIL_CODE},
                      BUDGET_ALTERNATIVE);
}

/* With many threads each has few operations, and the least of their counts is low by chance. So the
 * share must also be five standard deviations of a Poisson count below the mean. */
static bool is_unfair(const struct figures *figures, int threads) {
    const struct summary *summary = &figures->summary;
    double by_chance = 1 - 5 / sqrt((double)figures->length.operations / threads);
    return summary->fairness < FAIR_INDEX || summary->least_share < fmin(FAIR_SHARE, by_chance);
}

/* Long waits make shares uneven for a while, so unfairness must last to count. From under these
 * indices a longer run will not come out fair, or is unlikely to and costs much. */
static bool needs_longer_run(const struct figures *figures, int threads) {
    bool is_costly =
        figures->length.accesses > ACCESSES_OF_COSTLY_OPERATION * figures->length.operations;
    return is_unfair(figures, threads) && figures->summary.fairness > (is_costly ? 0.85 : 0.5);
}

struct row_run {
    int threads;
    int cpus;          /* 0 for those of the scenario */
    double length;     /* as a multiple of the usual */
    bool is_for_speed; /* on shared CPUs, it then gives no p99 */
};

/* While most threads wait for a lock that serves them in order, every round is alike, and a few
 * show all that a long run would. Sets `is_enough` if they do. */
static bool simulate_few_rounds(struct scenario scenario, struct monitor monitor,
                                struct figures *figures, bool *is_enough, struct error *error) {
    enum { FEWEST_THREADS = 24, ROUNDS = 3, FEWEST_OPERATIONS = 300 };
    if (scenario.threads < FEWEST_THREADS)
        return true;
    scenario.warmup.successes = scenario.threads;
    scenario.stop.at.successes =
        scenario.threads + larger(FEWEST_OPERATIONS, (int64_t)ROUNDS * scenario.threads);
    if (!simulate_figures(&scenario, monitor, figures, error))
        return false;
    const struct summary *summary = &figures->summary;
    *is_enough = summary->threads_in_loop > 0.75 * scenario.threads &&
                 !figures->length.is_too_short && summary->fairness >= FAIR_INDEX &&
                 summary->least_share >= FAIR_SHARE;
    return true;
}

static bool simulate_row(const struct alternative *row, struct row_run run, struct monitor monitor,
                         struct figures *figures, struct error *error) {
    struct document document = document_copy(&row->document);
    struct scenario scenario;
    json_put(document.root, "threads", json_count(run.threads));
    if (run.cpus)
        json_put(json_group(document.root, "machine"), "cpus", json_count(run.cpus));
    bool ok = document_read(&document, &scenario, error);
    document_free(&document);
    if (!ok)
        return false;
    scenario.stop.at.successes = (int64_t)((double)operations_for(run.threads) * run.length *
                                           (run.is_for_speed ? 1 : row->repeats));
    if (run.is_for_speed ||
        scenario.stop.at.successes / 3 >= (int64_t)OPERATIONS_FOR_FAIRNESS * run.threads)
        scenario.stop.enough_accesses = scenario.stop.at.successes * ACCESSES_OF_COSTLY_OPERATION;
    double pause = scenario_units(&scenario, (double)resolve_backoff(&scenario).backoff.parallel);
    struct short_slices slices = {row->unshared * row->repeats, fmax(0.5, run.length),
                                  .is_thorough = !run.is_for_speed};
    bool is_done = slices_waited(&scenario) > 0;
    if (is_done)
        ok = simulate_on_short_slices(scenario, slices, monitor, figures, error);
    else if (row->kind->wakes_all_in_turn)
        ok = simulate_few_rounds(scenario, monitor, figures, &is_done, error);
    ok = ok && (is_done || simulate_figures(&scenario, monitor, figures, error));
    scenario_free(&scenario);
    if (!ok)
        return FAILED_AT(error, "%s on %d thread%s", row->kind->label, run.threads,
                         plural(run.threads));
    summary_scale_throughput(&figures->summary, 1 / row->repeats);
    figures->summary.latency_p99 = figures->summary.latency_p99 * row->repeats + pause;
    return true;
}

/* A run that needs only a throughput is short. Rows are nearest to each other on few threads, where
 * a longer one also costs little. */
static struct row_run throughput_run(int threads) {
    enum { FEW_THREADS = 8, PER_THREAD = 12 };
    double operations = threads <= FEW_THREADS
                            ? (double)operations_for(1)
                            : fmax((double)operations_for(1) / 2, PER_THREAD * threads);
    return (struct row_run){threads, .length = operations / (double)operations_for(threads),
                            .is_for_speed = true};
}

static bool run_unshared(void *context, int64_t index, struct monitor monitor,
                         struct error *error) {
    struct alternatives *all = context;
    struct figures figures;
    if (!simulate_row(&all->rows[index], throughput_run(all->cpus), monitor, &figures, error))
        return false;
    all->rows[index].unshared = figures.summary.throughput;
    return true;
}

/* The user's code need not work with more threads than were asked about, so a failure only leaves
 * the figure out. */
static bool run_oversubscribed(void *context, int64_t index, struct monitor monitor,
                               struct error *error) {
    struct alternatives *all = context;
    struct alternative *row = &all->rows[index];
    int cpus = all->threads[all->thread_counts - 1];
    struct figures figures;
    struct error failure = {0};
    row->unshared = alternative_summary(all, row)->throughput;
    if (simulate_row(row, (struct row_run){2 * cpus, cpus, 0.5, .is_for_speed = true}, monitor,
                     &figures, &failure))
        row->oversubscribed = figures.summary.throughput;
    if (failure.kind == ERROR_INTERRUPTED)
        *error = failure;
    return failure.kind != ERROR_INTERRUPTED;
}

static bool run_point(void *context, int64_t index, struct monitor monitor, struct error *error) {
    struct comparison *comparison = context;
    struct alternatives *all = comparison->all;
    /* The longest runs go first, so that the jobs end together. */
    int64_t row = index % all->count, point = all->thread_counts - 1 - index / all->count;
    struct figures figures;
    int threads = all->threads[point];
    bool is_last = point == all->thread_counts - 1;
    struct row_run run = is_last ? (struct row_run){threads, .length = 1} : throughput_run(threads);
    if (!simulate_row(&all->rows[row], run, monitor, &figures, error))
        return false;
    run.length = LONGER_IF_UNFAIR;
    if (is_last && needs_longer_run(&figures, threads) &&
        !simulate_row(&all->rows[row], run, monitor, &figures, error))
        return false;
    all->rows[row].points[point] = figures.summary;
    if (is_last) {
        all->rows[row].is_too_short = figures.length.is_too_short;
        all->rows[row].is_unfair = is_unfair(&figures, threads);
    }
    comparison->assumptions[row][point] = figures.assumptions;
    return true;
}

static bool beats(const struct summary *challenger, const struct summary *loop) {
    return challenger->throughput > (1 + LEAST_LEAD) * loop->throughput &&
           challenger->ci_low > loop->ci_high;
}

/* Bisects between the last thread count at which the row does not win, and the next. */
static bool find_crossing(void *context, int64_t index, struct monitor monitor,
                          struct error *error) {
    struct alternatives *all = context;
    struct alternative *row = &all->rows[index];
    const struct alternative *loop = alternatives_as_written(all);
    int first = all->thread_counts;
    while (first > 0 && beats(&row->points[first - 1], &loop->points[first - 1]))
        first--;
    if (first == all->thread_counts)
        return true;
    int loses = first > 0 ? all->threads[first - 1] : 0, wins = all->threads[first];
    while (wins - loses > 1) {
        int middle = (loses + wins) / 2;
        struct figures of_row, of_loop;
        if (!simulate_row(row, throughput_run(middle), monitor, &of_row, error) ||
            !simulate_row(loop, throughput_run(middle), monitor, &of_loop, error))
            return false;
        *(beats(&of_row.summary, &of_loop.summary) ? &wins : &loses) = middle;
    }
    row->wins_from = wins;
    return true;
}

/* The sort is stable, so that equal rows keep their order. */
static void rank(struct alternatives *all) {
    for (int i = 0; i < all->count; i++) {
        struct alternative row = all->rows[i];
        const struct summary *summary = alternative_summary(all, &row);
        int place = i;
        for (; place > 0 &&
               alternative_summary(all, &all->rows[place - 1])->throughput < summary->throughput;
             place--)
            all->rows[place] = all->rows[place - 1];
        all->rows[place] = row;
    }
}

static bool run_alternate_machines(void *context, int64_t index, struct monitor monitor,
                                   struct error *error) {
    struct alternatives *all = context;
    struct alternative *row = &all->rows[index];
    int others = alternate_machine_count(&row->document);
    row->fit = (struct range_results){.count = others ? 1 + others : 0,
                                      .margin = prediction_range_margin(&row->document),
                                      .throughput = {alternative_summary(all, row)->throughput}};
    for (int i = 0; i < others; i++) {
        struct figures figures;
        struct alternative other = {row->kind, alternate_machine_document(&row->document, i),
                                    .repeats = row->repeats, .unshared = row->unshared};
        struct row_run run = {all->threads[all->thread_counts - 1], .length = 1};
        bool ok = simulate_row(&other, run, monitor, &figures, error);
        document_free(&other.document);
        if (!ok)
            return false;
        row->fit.throughput[1 + i] = figures.summary.throughput;
    }
    prediction_range_widen_likely(&row->fit, &row->points[all->thread_counts - 1].likely);
    return true;
}

static bool run_rows(struct alternatives *all, struct parallelism parallelism,
                     struct error *error) {
    struct comparison comparison = {.all = all};
    struct tasks points = {(int64_t)all->count * all->thread_counts, &comparison, .run = run_point};
    monitor_activity(parallelism.monitor, "comparing");
    struct parallelism nested = parallelism_nested(parallelism);
    bool shares_cpus = all->cpus && all->cpus < all->threads[all->thread_counts - 1];
    if ((shares_cpus &&
         !parallel_run(nested, (struct tasks){all->count, all, .run = run_unshared}, error)) ||
        !parallel_run(parallelism, points, error) ||
        !parallel_run(nested, (struct tasks){all->count, all, .run = find_crossing}, error) ||
        (!all->cpus &&
         !parallel_run(nested, (struct tasks){all->count, all, .run = run_oversubscribed}, error)))
        return false;
    for (int row = 0; row < all->count; row++)
        for (int point = 0; point < all->thread_counts; point++)
            code_assumptions_merge(&all->assumptions, comparison.assumptions[row][point]);
    rank(all);
    return parallel_run(nested, (struct tasks){all->count, all, .run = run_alternate_machines},
                        error);
}

struct alternatives *alternatives_compare(const struct document *document,
                                          const struct scenario *scenario,
                                          const struct tuning *known, bool is_general,
                                          struct parallelism parallelism, struct error *error) {
    if (!alternatives_apply(scenario, error)) {
        error_locate(error, "%s", document->name);
        return NULL;
    }
    struct alternatives *all = NEW(struct alternatives, 1);
    all->is_general = is_general;
    all->cpus = scenario->machine.cpus;
    if (alternative_rows_add(all, document, scenario, known, parallelism, error)) {
        choose_thread_counts(all, scenario->threads);
        if (run_rows(all, parallelism, error))
            return all;
    }
    alternatives_free(all);
    return NULL;
}

void alternatives_free(struct alternatives *all) {
    for (int i = 0; all && i < all->count; i++)
        document_free(&all->rows[i].document);
    free(all);
}

const struct alternative *alternatives_as_written(const struct alternatives *all) {
    const struct alternative *row = all->rows;
    while (!row->is_as_written)
        row++;
    return row;
}

const struct summary *alternative_summary(const struct alternatives *all,
                                          const struct alternative *row) {
    return &row->points[all->thread_counts - 1];
}

struct likely_range alternatives_likely(const struct alternatives *all) {
    return alternative_summary(all, alternatives_as_written(all))->likely;
}
