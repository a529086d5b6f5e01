#include "scenario_page.h"

#include "alternatives_report.h"
#include "backoff_advice.h"
#include "exploration_report.h"
#include "figure.h"
#include "group_report.h"
#include "profile_report.h"
#include "results.h"
#include "run_sentence.h"
#include "timeline_layout.h"

#include "base/bounds.h"
#include "plots/circle.h"
#include "study/sweep_table.h"

#include <math.h>
#include <stdlib.h>

struct report {
    const struct document *document;
    const struct scenario *scenario;
    const struct outcome *outcome;
    struct parallelism parallelism;
    struct html_page page;
    struct pool pool;
    struct error *error;
};

static void add(const struct report *report, enum page_block block, const char *text) {
    page_add(report->page.file, block, text);
}

/* Frees the text, and adds nothing if it is empty. */
static void add_owned(const struct report *report, enum page_block block, struct text *text) {
    if (text->length)
        add(report, block, text_view(text));
    text_free(text);
}

static bool is_code(const struct report *report) {
    return report->scenario->detail == DETAIL_CODE;
}

static bool add_verdict(struct report *report) {
    const struct scenario *scenario = report->scenario;
    const struct summary *summary = &report->outcome->summary;
    struct text answer = {0};
    bool ok =
        run_sentence_add(&answer, report->outcome, report->parallelism.monitor, report->error);
    add_owned(report, PAGE_LEAD, &answer);
    add(report, PAGE_TEXT, word_of("Simulated: %s.", results_parameters(scenario).text).text);
    const struct word cells[] = {{"throughput"},
                                 {"failures per success"},
                                 {"threads in the loop"},
                                 word_of("p99 latency (%s)", UNIT_NAMES[scenario->machine.unit]),
                                 {"fairness"},
                                 results_throughput(scenario, summary->throughput),
                                 number_short(summary->failures_per_success),
                                 number_short(summary->threads_in_loop),
                                 number_short(summary->latency_p99),
                                 number_short(summary->fairness)};
    html_table(report->page, cells, 2, COUNT_OF(cells) / 2);
    for (int kind = 0; kind < CODE_ASSUMPTION_KINDS; kind++) {
        struct text assumption = {0};
        code_assumptions_add(&assumption, &report->outcome->assumptions, kind);
        if (assumption.length)
            text_add(&answer, "%s: %s.", answer.length ? " Also" : "Note", text_view(&assumption));
        text_free(&assumption);
    }
    add_owned(report, PAGE_FOOTNOTE, &answer);
    return ok;
}

static bool add_groups(struct report *report) {
    if (report->scenario->groups.count)
        groups_add_html(report->page, report->scenario, &report->outcome->summary);
    return true;
}

static bool add_starts(struct report *report) {
    struct exploration found;
    struct text text = {0};
    if (!explore(report->document,
                 (int)clamped(200 / report->scenario->threads, 0, is_code(report) ? 4 : 24),
                 report->parallelism, &found, report->error))
        return false;
    exploration_add_collapse(&text, &found);
    add_owned(report, PAGE_WARNING, &text);
    exploration_add_starvation(&text, report->scenario, &found);
    add_owned(report, PAGE_WARNING, &text);
    if (!found.collapses && !found.starving)
        add(report, PAGE_TEXT,
            word_of("None of %d different starts makes it collapse or starves a thread.",
                    found.starts)
                .text);
    free(found.groups);
    return true;
}

static bool add_profile(struct report *report) {
    if (is_code(report))
        profile_add_html(report->page, report->outcome);
    return true;
}

static bool add_timeline(struct report *report) {
    struct window window = {.from = UNSET, .to = UNSET};
    bool ok =
        window_record(report->scenario, (struct simulation){.monitor = report->parallelism.monitor},
                      &window, report->error);
    if (ok) {
        struct timeline_labels labels = timeline_labels_of(report->scenario, &report->pool);
        labels.kills = window.spans.count < 100;
        struct timeline timeline = timeline_of(labels, &window, &report->pool);
        add(report, PAGE_HEADING, "Timeline");
        ok = html_picture(report->page, timeline_picture(&(struct timelines){&timeline, 1}),
                          "Each thread's attempts over time", report->error);
    }
    window_free(&window);
    return ok;
}

/* The first group's parallel work, since groups may fix the number of threads. */
static struct word group_curve_range(const struct report *report) {
    enum { POINTS = 12 };
    const cJSON *root = report->document->root, *first = json_member(root, "groups")->child;
    struct ideal_loop loop = theory_of_group(report->scenario, 0).ideal;
    double reach = scenario_units(report->scenario,
                                  fmax(2 * report->scenario->threads * loop.rlw, 1.3 * loop.pw)),
           step = strtod(word_of("%.1e", reach / POINTS).text, NULL);
    const char *prefix = json_member(first, "loops")  ? "groups.0.loops.0."
                         : json_member(root, "loops") ? "loops.0."
                                                      : "groups.0.";
    return word_of("%spw=0:%.6g:%g", prefix, POINTS * step, step);
}

/* For code, doubling threads. For loops, pw from 0 to well past the peak, in a round step. */
static struct word curve_range(const struct report *report) {
    if (report->scenario->groups.count)
        return group_curve_range(report);
    if (is_code(report))
        return word_of("threads=1:%d:x2",
                       (int)clamped(2 * (int64_t)report->scenario->threads, 64, MAX_CODE_THREADS));
    struct theory theory = theory_in_units(&report->outcome->scenario);
    double reach = fmax(2 * theory.ideal.threads * theory.ideal.rlw, 1.3 * theory.ideal.pw),
           points = theory.ideal.threads > 100 ? 12 : 48;
    double step = strtod(word_of("%.1e", reach / points).text, NULL);
    bool several = json_member(report->document->root, "loops") != NULL;
    return word_of("%spw=0:%.6g:%g", several ? word_of("loops.%d.", theory.longest).text : "",
                   points * step, step);
}

static bool add_curve(struct report *report) {
    struct sweep_table sweep_table;
    struct text csv = {0};
    struct dataset set = {0};
    struct chart chart;
    struct document document = document_copy(report->document);
    bool by_threads = is_code(report) && !report->scenario->groups.count;
    struct word range = curve_range(report);
    json_put(document.root, "stop", cJSON_CreateObject());
    json_put(json_member(document.root, "stop"), "max_attempts",
             json_count(attempt_cap(report->scenario) / 20));
    cJSON_DeleteItemFromObjectCaseSensitive(document.root, "warmup");
    /* A list of start times fits only one number of threads. */
    if (is_code(report) && report->scenario->start.kind == START_LIST)
        cJSON_DeleteItemFromObjectCaseSensitive(document.root, "start");
    bool ok = sweep_table_open(document, (const char *[]){range.text, NULL}, &sweep_table,
                               report->error) &&
              sweep_table_simulate(&sweep_table, report->parallelism, &csv, report->error);
    if (ok) {
        add(report, PAGE_HEADING, "Contention curve");
        add(report, PAGE_TEXT,
            by_threads ? "The same code and parallel work, on more and more cores."
            : report->scenario->groups.count
                ? "All groups' throughput together, as the first group's parallel work grows."
                : word_of("Left of the peak the threads get in each other's way; right of it "
                          "they mostly do their own work.%s",
                          scenario_beyond_model(report->scenario)
                              ? ""
                              : " The band is the closed-form model.")
                      .text);
        ok = dataset_parse("the curve", csv, &set, report->error) &&
             figure_chart(&set, 1,
                          (struct figure){.title = by_threads ? "Throughput against threads"
                                                              : "Throughput against parallel work"},
                          &report->pool, &chart, report->error) &&
             html_picture(report->page, chart_picture(&chart), chart.title, report->error);
    } else {
        text_free(&csv);
    }
    dataset_free(&set);
    sweep_table_free(&sweep_table);
    return ok;
}

static bool add_gaps(struct report *report) {
    struct successes successes = report->outcome->successes;
    struct cycle cycle = report->outcome->cycle;
    if (is_code(report) || report->scenario->groups.count)
        return true;
    double *gaps = POOL_NEW(&report->pool, double, successes.count + 1);
    add(report, PAGE_HEADING, "Gaps");
    if (successes.count == 0) {
        add(report, PAGE_TEXT,
            "This execution has no short period, so it has no fixed gaps to draw. Constant work "
            "gives it one.");
        return true;
    }
    for (int n = 0; n < successes.count; n++)
        gaps[n] = fmax(0, scenario_units(report->scenario, (double)successes.gaps[n]));
    add(report, PAGE_TEXT,
        "A gap is the time lost between one success and the next. The circle has the threads in "
        "the order of their successes, as far apart as their gaps.");
    struct word subtitle =
        word_of("In %s; one retry is %s", UNIT_NAMES[report->scenario->machine.unit],
                number_short(theory_in_units(report->scenario).ideal.rlw).text);
    struct circle circle = {
        "The gaps of one period", subtitle.text, successes.count,
        successes.order,          gaps,          cycle.kind == CYCLE_CYCLIC ? (int)cycle.f : 0};
    return html_picture(report->page, circle_picture(&circle), circle.title, report->error);
}

static bool add_histogram(struct report *report) {
    const int64_t *streaks = report->outcome->tally->streaks;
    struct datum *data = POOL_NEW(&report->pool, struct datum, LONGEST_STREAK + 1);
    double operations = 0, covered = 0;
    int count = 0;
    if (is_code(report) && report->outcome->totals.failures == 0)
        return true;
    for (int i = 0; i <= LONGEST_STREAK; i++)
        operations += (double)streaks[i];
    for (; count <= LONGEST_STREAK && (count < 5 || covered < 99.9); count++) {
        data[count] = (struct datum){count, 100 * (double)streaks[count] / operations, NAN, NAN};
        covered += data[count].y;
    }
    struct panel panel = {.title = NULL,
                          .x = {.label = "failures in a row", .whole = true},
                          .y = {.label = "operations (%)"},
                          .series = &(struct series){SERIES_BARS, .data = data, .count = count},
                          .series_count = 1};
    panel_fit(&panel);
    add(report, PAGE_HEADING, "Failures");
    struct chart chart = {"Failures before each success", "Simulated", &panel, .panel_count = 1};
    return html_picture(report->page, chart_picture(&chart), chart.title, report->error);
}

static void add_refusal(const struct report *report, const char *lead, const struct error *why) {
    struct text text = {0};
    text_add(&text, "%s. ", lead);
    text_add_printable(&text, why->message, "");
    text_add(&text, ".");
    add_owned(report, PAGE_TEXT, &text);
}

static bool add_advice(struct report *report) {
    struct tuning tuning;
    struct error refusal = {0};
    add(report, PAGE_HEADING, "Back-off");
    if (!tune_check(report->document, &refusal)) {
        add_refusal(report, "Not tuned", &refusal);
        return true;
    }
    if (!tune((struct tune_plan){report->document, .grid = &(struct grid){.count = 0}},
              report->parallelism, &tuning, report->error))
        return false;
    struct advice *advice = advice_new(&tuning, report->scenario->machine.unit, false);
    add(report, PAGE_LEAD, text_view(&advice->verdict));
    html_table(report->page, &advice->cells[0][0], advice->rows, ADVICE_COLUMNS);
    add(report, PAGE_FOOTNOTE, advice->footnote.text);
    if (advice->code.length) {
        add_owned(report, PAGE_CODE, &advice->json);
        add_owned(report, PAGE_CODE, &advice->code);
    }
    advice_free(advice);
    return true;
}

/* The page is still of use for a scenario whose alternatives cannot be run, so it says why. */
static bool add_alternatives(struct report *report) {
    struct error refusal = {0};
    struct alternatives *all =
        alternatives_compare(report->document, report->scenario, report->parallelism, &refusal);
    if (!all && refusal.kind != ERROR_INPUT) {
        *report->error = refusal;
        return false;
    }
    add(report, PAGE_HEADING, "Alternatives");
    if (!all)
        add_refusal(report, "Not compared", &refusal);
    bool ok = !all || alternatives_add_html(report->page, all, report->scenario, report->error);
    alternatives_free(all);
    return ok;
}

bool scenario_page_add(struct html_page page, const struct document *document,
                       const struct scenario *scenario, const struct outcome *outcome,
                       struct parallelism parallelism, struct error *error) {
    static bool (*const SECTIONS[])(struct report *) = {
        add_verdict, add_groups, add_starts,    add_profile, add_timeline,
        add_curve,   add_gaps,   add_histogram, add_advice,  add_alternatives};
    struct report report = {document, scenario, outcome, parallelism, page, .error = error};
    bool ok = true;
    for (int i = 0; ok && i < COUNT_OF(SECTIONS); i++)
        ok = SECTIONS[i](&report);
    pool_free(&report.pool);
    return ok;
}
