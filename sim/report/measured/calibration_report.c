#include "calibration_report.h"

#include "calibration/distances.h"
#include "report/fit/comparison_report.h"
#include "report/fit/machine_report.h"
#include "report/text/print.h"
#include "report/text/quantities.h"

#include <math.h>

enum { COLUMNS = 3 };

static void print_classes(FILE *file, const struct measured_sweeps *sweeps, enum unit unit) {
    static const char *const HEADINGS[] = {"between", "pairs",   "read",    "quartiles",
                                           "CAS",     "latency", "hand-off"};
    struct word cells[(PAIR_CLASSES + 1) * COUNT_OF(HEADINGS)], *cell = cells;
    for (int i = 0; i < COUNT_OF(HEADINGS); i++)
        *cell++ = word_of("%s", HEADINGS[i]);
    for (enum pair_class class = 0; class < PAIR_CLASSES; class ++) {
        const struct group_accesses *group = &sweeps->measurement.groups[class];
        struct spread read = group->all[READ_MODIFIED];
        if (group->pairs == 0)
            continue;
        *cell++ = word_of("%s", PAIR_CLASS_DESCRIPTIONS[class]);
        *cell++ = word_of("%d", group->pairs);
        *cell++ = word_of("%.1f", sweeps_time_in(sweeps, unit, read.median));
        *cell++ = word_of("%.1f to %.1f", sweeps_time_in(sweeps, unit, read.low),
                          sweeps_time_in(sweeps, unit, read.high));
        *cell++ = word_of("%.1f", sweeps_time_in(sweeps, unit, group->all[CAS_MODIFIED].median));
        *cell++ =
            word_of("%.1f", sweeps_time_in(sweeps, unit, distances_class_latency(sweeps, class)));
        *cell++ = word_of("%.1f", sweeps_time_in(sweeps, unit, group->all[CAS_PING_PONG].median));
    }
    print_table(file, cells, (int)(cell - cells) / COUNT_OF(HEADINGS), COUNT_OF(HEADINGS));
    fputc('\n', file);
}

static void print_handoff_ratios(FILE *file, const struct calibration *calibration) {
    const struct measured_sweeps *sweeps = &calibration->sweeps;
    const cJSON *machine = calibration->machine;
    double handoff = sweeps_time_in(sweeps, calibration->unit,
                                    sweeps->measurement.accesses[CAS_PING_PONG].median);
    if (handoff > 0)
        print_row(file, "in hand-offs", "rc %.2f, cc %.2f, flight %.2f",
                  cJSON_GetNumberValue(json_member(machine, "rc")) / handoff,
                  cJSON_GetNumberValue(json_member(machine, "cc")) / handoff,
                  cJSON_GetNumberValue(json_member(machine, "flight")) / handoff);
}

static void print_costs(FILE *file, const cJSON *costs) {
    struct text text = {0};
    for (const cJSON *cost = costs ? costs->child : NULL; cost; cost = cost->next)
        text_add(&text, "%s%s %s", cost == costs->child ? "" : ", ", cost->string,
                 number_short(cost->valuedouble).text);
    if (costs)
        print_row(file, "costs", "%s", text_view(&text));
    text_free(&text);
}

void calibration_report_print(FILE *file, const struct calibration *calibration) {
    static const char *const MEANINGS[ACCESS_COUNT] = {
        [READ_OWN] = "read, own line",
        [CAS_OWN] = "CAS, own line",
        [READ_MODIFIED] = "read, modified elsewhere",
        [CAS_MODIFIED] = "CAS, modified elsewhere",
        [READ_SHARED] = "read, shared elsewhere",
        [CAS_SHARED] = "CAS, shared",
        [CAS_AFTER_OTHER_READ] = "CAS, after another's read",
        [CAS_AFTER_OWN_READ] = "CAS, after own read miss",
        [CAS_THEN_READ] = "CAS and read, two misses",
        [CAS_BACK_TO_BACK] = "CAS, own, back to back",
        [CAS_PING_PONG] = "hand-off (CAS ping-pong)",
        [READ_BEHIND_READ] = "read, extra behind a read"};
    const struct measured_sweeps *sweeps = &calibration->sweeps;
    const cJSON *machine = calibration->machine;
    enum unit unit = calibration->unit;
    struct word cells[(ACCESS_COUNT + 1) * COLUMNS] = {word_of("access"),
                                                       word_of("%s", UNIT_NAMES[unit]),
                                                       word_of("quartiles")},
                                           *cell = cells + COLUMNS;
    for (int i = 0; i < ACCESS_COUNT; i++) {
        struct spread spread = sweeps->measurement.accesses[i];
        *cell++ = word_of("%s", MEANINGS[i]);
        *cell++ = isnan(spread.median)
                      ? word_of("-")
                      : word_of("%.1f", sweeps_time_in(sweeps, unit, spread.median));
        *cell++ = isnan(spread.median)
                      ? word_of(sweeps->threads < 3 ? "needs 3 cores" : "needs a finer timer")
                      : word_of("%.1f to %.1f", sweeps_time_in(sweeps, unit, spread.low),
                                sweeps_time_in(sweeps, unit, spread.high));
    }
    print_line(file, "Measured on %d CPUs of %s, at %g cycles in a ns:", sweeps->threads,
               sweeps->platform.cpu.text, sweeps->platform.ghz);
    fputc('\n', file);
    print_table(file, cells, ACCESS_COUNT + 1, COLUMNS);
    fputc('\n', file);
    print_classes(file, sweeps, unit);
    print_row(file, "reference", "the first table, rc and cc are between %s",
              PAIR_CLASS_DESCRIPTIONS[sweeps->pairs.reference]);
    struct text values = {0};
    const cJSON *errors = json_member(json_member(machine, "origin"), "probes");
    machine_describe(&values, machine);
    print_row(file, "coherent", "%s", text_view(&values));
    print_handoff_ratios(file, calibration);
    print_costs(file, json_member(machine, "costs"));
    print_row(file, "probes", "explained to %s in the median, and %s at worst",
              percent_of(json_member(errors, "median_error")->valuedouble).text,
              percent_of(json_member(errors, "worst_error")->valuedouble).text);
    text_free(&values);
}
