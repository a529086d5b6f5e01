/* The scenario's throughput as its threads or its parallel work change. */
#include "sections.h"

#include "analysis/theory.h"
#include "base/bounds.h"
#include "report/figure.h"
#include "study/sweep_table.h"

#include <math.h>
#include <stdlib.h>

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
    if (report_is_code(report))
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

bool report_add_work_curve(struct report *report) {
    struct sweep_table sweep_table;
    struct text csv = {0};
    struct dataset set = {0};
    struct chart chart;
    if (report->scenario->threads == 1)
        return true;
    struct document document = document_copy(report->document);
    bool by_threads = report_is_code(report) && !report->scenario->groups.count;
    struct word range = curve_range(report);
    json_put(document.root, "stop", cJSON_CreateObject());
    json_put(json_member(document.root, "stop"), "max_attempts",
             json_count(attempt_cap(report->scenario) / 20));
    cJSON_DeleteItemFromObjectCaseSensitive(document.root, "warmup");
    /* A list of start times fits only one number of threads. */
    if (report_is_code(report) && report->scenario->start.kind == START_LIST)
        cJSON_DeleteItemFromObjectCaseSensitive(document.root, "start");
    bool ok = sweep_table_open(document, (const char *[]){range.text, NULL}, &sweep_table,
                               report->error) &&
              sweep_table_simulate(&sweep_table, report->parallelism, &csv, report->error);
    if (ok) {
        report_add(report, PAGE_HEADING, "Contention curve");
        report_add(
            report, PAGE_TEXT,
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
