#include "results.h"

#include "group_report.h"
#include "likely_report.h"
#include "report/text/print.h"
#include "report/text/quantities.h"

#include "scenario/keys/keys.h"
#include "scenario/work.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

cJSON *results_time(const struct scenario *scenario, ticks_t ticks) {
    return json_scalar(fraction_decimal(fraction_of(ticks, scenario->ticks_per_unit)).text);
}

cJSON *results_object(const struct scenario *scenario) {
    cJSON *result = json_with_format();
    cJSON_AddStringToObject(result, "name", scenario->name);
    json_put(result, "threads", json_count(scenario->threads));
    cJSON_AddStringToObject(result, "unit", UNIT_NAMES[scenario->machine.unit]);
    return result;
}

static double operations_of(const struct tally *tally) {
    double operations = 0;
    for (int i = 0; i <= LONGEST_STREAK; i++)
        operations += (double)tally->streaks[i];
    return operations;
}

void results_add_summary(cJSON *result, const struct scenario *scenario,
                         const struct summary *summary, const struct tally *tally) {
    for (const struct summary_field *field = SUMMARY_FIELDS; field->column; field++)
        json_put(field->group ? json_group(result, field->group) : result, field->member,
                 json_real(summary_value(summary, field)));
    json_put(result, GIVEN_UP_FIELD.member, json_real(summary->given_up));
    likely_add_json(result, summary->likely);
    json_put(result, "groups", groups_json(scenario, summary));
    cJSON *loops = cJSON_AddArrayToObject(result, "loops");
    for (int i = 0; i < scenario->loops.count; i++) {
        cJSON *loop = cJSON_CreateObject();
        json_put(loop, "failures_per_success", json_real(summary->loop_failures[i]));
        cJSON_AddItemToArray(loops, loop);
    }
    int longest = LONGEST_STREAK;
    while (longest > 0 && tally->streaks[longest] == 0)
        longest--;
    cJSON *streaks = cJSON_AddArrayToObject(result, "consecutive_failures"),
          *shares = cJSON_AddArrayToObject(result, "shares");
    double operations = operations_of(tally), successes = 0;
    for (int i = 0; i <= longest; i++)
        cJSON_AddItemToArray(streaks, json_real((double)tally->streaks[i] / operations));
    for (int id = 0; id < tally->threads; id++)
        successes += (double)tally->per_thread[id].successes;
    for (int id = 0; id < tally->threads; id++)
        cJSON_AddItemToArray(shares,
                             json_real((double)tally->per_thread[id].successes / successes));
}

void results_add_range(cJSON *result, struct theory theory) {
    cJSON *range = json_group(result, "range");
    json_put(range, "f_min", json_count(theory.range.fewest));
    json_put(range, "f_max", json_count(theory.range.most));
    json_put(range, "throughput_max",
             json_real(cyclic_throughput(theory.ideal, theory.range.fewest)));
    json_put(range, "throughput_min",
             json_real(cyclic_throughput(theory.ideal, theory.range.most)));
    json_put(range, "most_wasted", json_count(theory.range.most - theory.range.fewest));
    json_put(range, "most_wasted_for_any_pw", json_count(cyclic_most_wasted(theory.ideal.threads)));
}

struct word results_range(const struct scenario *scenario, struct theory theory) {
    struct timebase timebase = timebase_of(scenario);
    double best = cyclic_throughput(theory.ideal, theory.range.fewest),
           worst = cyclic_throughput(theory.ideal, theory.range.most);
    struct word ratio = word_of("q = %" PRId64 ", r = %s", retry_ratio_q(theory.z),
                                number_short(retry_ratio_r(theory.z)).text);
    if (theory.range.fewest == theory.range.most)
        return word_of("%s: f = %d, %s", ratio.text, theory.range.most,
                       quantity_rate(timebase, best).text);
    return word_of("%s: f from %d to %d, %s", ratio.text, theory.range.fewest, theory.range.most,
                   quantity_rate_range(timebase, worst, best).text);
}

const char *results_per_unit(enum unit unit) {
    return unit == UNIT_NS ? "per ns" : "per cycle";
}

struct word results_throughput(const struct scenario *scenario, double throughput) {
    return quantity_rate(timebase_of(scenario), throughput);
}

struct word results_duration(const struct scenario *scenario, double units) {
    return quantity_time(timebase_of(scenario), units);
}

struct word results_headline(const struct scenario *scenario, const struct summary *summary) {
    struct word rate =
                    quantity_rate(likely_timebase(scenario, summary->likely), summary->throughput),
                failures = quantity_number(summary->failures_per_success);
    if (!isfinite(summary->failures_per_success))
        return rate;
    if (summary->failures_per_success == 0)
        return word_of("%s, with no failures", rate.text);
    return word_of("%s, with %s failure%s for each", rate.text, failures.text,
                   strcmp(failures.text, "1") == 0 ? "" : "s");
}

struct word results_gain(double ratio) {
    return ratio < 2 ? word_of("%.0f%% faster", 100 * fmax(0, ratio - 1))
                     : word_of("%.1f times as fast", ratio);
}

struct word results_times(int64_t count) {
    static const char *const SMALL[] = {"never", "once", "twice"};
    return count < COUNT_OF(SMALL) ? word_of("%s", SMALL[count])
                                   : word_of("%" PRId64 " times", count);
}

static struct word work_text(const struct scenario *scenario, const struct work *work) {
    return word_of("%.6g%s", scenario_units(scenario, work_mean(work)),
                   work_is_random(work) ? word_of(" (%s)", DISTRIBUTION_NAMES[work->dist]).text
                                        : "");
}

static struct word code_text(const struct scenario *scenario) {
    const struct loop *loop = scenario->loops.items;
    struct word name =
        word_of("%s", scenario->code.name ? excerpt(base_name(scenario->code.name)).text
                                          : STRUCTURE_NAMES[scenario->structure.kind]);
    if (scenario->groups.count)
        return word_of("%s, %d group%s", name.text, scenario->groups.count,
                       plural(scenario->groups.count));
    return word_of("%s, pw %s%s", name.text, work_text(scenario, &loop->pw).text,
                   work_mean(&loop->cw) > 0
                       ? word_of(", cw %s", work_text(scenario, &loop->cw).text).text
                       : "");
}

struct word results_parameters(const struct scenario *scenario) {
    const struct machine *machine = &scenario->machine;
    const struct loop *loop = scenario->loops.items;
    struct word work =
        scenario->detail == DETAIL_CODE ? code_text(scenario)
        : scenario->groups.count
            ? word_of("%d group%s", scenario->groups.count, plural(scenario->groups.count))
        : scenario->loops.count > 1 ? word_of("%d loops", scenario->loops.count)
                                    : word_of("pw %s, cw %s", work_text(scenario, &loop->pw).text,
                                              work_text(scenario, &loop->cw).text);
    struct word latencies =
        word_of(", rc %.6g, cc %.6g", scenario_units(scenario, (double)machine->rc),
                scenario_units(scenario, (double)machine->cc));
    return word_of("%d thread%s, %s, %s memory%s", scenario->threads, plural(scenario->threads),
                   work.text, MEMORY_NAMES[machine->memory],
                   machine->rc || machine->cc ? latencies.text : "");
}

void results_print_heading(FILE *file, const struct scenario *scenario) {
    fputc('\n', file);
    print_row(file, "scenario", "%s: %s (in %s)", excerpt(scenario->name).text,
              results_parameters(scenario).text, UNIT_NAMES[scenario->machine.unit]);
}

static void print_failures(FILE *file, const struct scenario *scenario,
                           const struct summary *summary, const struct tally *tally) {
    enum { MOST_SHOWN = 6 };
    if (isnan(summary->streaks[0]) && operations_of(tally) > 0) {
        print_row(file, "failures", "unknown, since the code never calls lfsim_backoff");
        return;
    }
    struct text text = {0};
    bool has_loops =
        scenario->loops.count > (scenario->code.name ? larger(1, scenario->groups.count) : 1);
    for (int i = 0; has_loops && i < scenario->loops.count; i++)
        text_add(&text, "%s%s",
                 i ? ", " : "; by loop: ", number_short(summary->loop_failures[i]).text);
    print_row(file, "failures", "%s per success%s",
              number_short(summary->failures_per_success).text, text_view(&text));
    text_free(&text);
    double operations = operations_of(tally), rest = 0;
    for (int i = 0, shown = 0; i <= LONGEST_STREAK; i++) {
        double percent = 100 * (double)tally->streaks[i] / operations;
        if (percent >= 0.5 && shown++ < MOST_SHOWN)
            text_add(&text, "%s%d%s: %.0f%%", text.length ? ", " : "", i,
                     i == LONGEST_STREAK ? " or more" : "", percent);
        else
            rest += percent;
    }
    if (rest >= 0.5)
        text_add(&text, "%sothers: %.0f%%", text.length ? ", " : "", rest);
    if (text.length)
        print_row(file, "  in a row", "%s of operations", text_view(&text));
    text_free(&text);
}

static void print_throughput(FILE *file, const struct scenario *scenario,
                             const struct summary *summary) {
    struct timebase timebase = likely_timebase(scenario, summary->likely);
    struct word rate = quantity_rate(timebase, summary->throughput);
    if (timebase.is_rough)
        print_row(
            file, "throughput", "%s; likely %s", rate.text,
            quantity_rate_range_short(timebase, summary->likely.low, summary->likely.high).text);
    else if (isnan(summary->ci_low))
        print_row(file, "throughput", "%s", rate.text);
    else
        print_row(file, "throughput", "%s; 95%% interval %s", rate.text,
                  quantity_rate_range(timebase, summary->ci_low, summary->ci_high).text);
}

void results_print_summary(FILE *file, const struct scenario *scenario,
                           const struct summary *summary, const struct tally *tally) {
    print_throughput(file, scenario, summary);
    groups_print(file, scenario, summary);
    print_failures(file, scenario, summary, tally);
    if ((scenario_gives_up(scenario) || summary->given_up > 0) && !isnan(summary->given_up))
        print_row(file, "given up", "%s%% of passes", number_short(100 * summary->given_up).text);
    if (!isnan(summary->read_expansion))
        print_row(file, "in the loop", "%s threads; an attempt waits %s to read and %s to CAS",
                  number_short(summary->threads_in_loop).text,
                  results_duration(scenario, summary->read_expansion).text,
                  results_duration(scenario, summary->cas_expansion).text);
    if (!isnan(summary->latency_max))
        print_row(file, "latency", "p50 %s, p99 %s, max %s",
                  results_duration(scenario, summary->latency_p50).text,
                  results_duration(scenario, summary->latency_p99).text,
                  results_duration(scenario, summary->latency_max).text);
    if (!isnan(summary->fairness))
        print_row(
            file, "fairness",
            "%s (Jain); the slowest thread gets %.0f%% of an equal share; %.0f had no success",
            number_short(summary->fairness).text, 100 * summary->least_share, summary->starved);
}
