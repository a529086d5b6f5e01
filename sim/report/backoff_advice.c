#include "backoff_advice.h"

#include "print.h"
#include "results.h"

#include <stdlib.h>

static struct word parameters_of(const struct candidate *it) {
    struct setting setting = it->setting;
    struct text text = {0};
    if (it->score.pause > 0)
        text_add(&text, ", pause %s", number_short(it->score.pause).text);
    if (setting.step > 0)
        text_add(&text, ", step %g", setting.step);
    if (setting.max > 0)
        text_add(&text, ", max %g", setting.max);
    if (setting.jitter > 0)
        text_add(&text, ", jitter %g", setting.jitter);
    struct word word = word_of("%s", text.length ? text_view(&text) + 2 : "");
    text_free(&text);
    return word;
}

static void add_verdict(struct text *text, const struct tuning *tuning, bool for_range) {
    const struct candidate *best = &tuning->ranking[tuning->best],
                           *none = &tuning->ranking[tuning->baseline];
    double own = best->score.throughput / none->score.throughput,
           worst = best->score.worst / none->score.worst;
    if (best == none) {
        text_add(text, "No back-off is best: no %ssetting gains as much as 1%%.%s",
                 tuning->ranking->unfair ? "fair " : "",
                 none->unfair
                     ? " The loop starves threads as it is, and curing that would cost throughput."
                     : "");
        return;
    }
    text_add(text, "Use the \"%s\" back-off (%s): the loop is then %s%s", best->family,
             parameters_of(best).text, own < 1.005 ? "about as fast" : results_gain(own).text,
             for_range ? ", on average over the range" : "");
    if (worst > 1.05 * own)
        text_add(text, ", and %s from the worst start", results_gain(worst).text);
    text_add(text, ".%s",
             best->unfair ? " It starves threads."
             : none->unfair && best->score.fairness >= FAIR_INDEX
                 ? " It also stops threads from starving."
                 : "");
}

static void add_code(struct text *code, const struct candidate *best, enum unit unit,
                     bool for_range) {
    struct setting setting = best->setting;
    if (setting.policy == POLICY_NONE && best->score.pause == 0)
        return;
    text_add(code, "/* spin(n) waits n %s without touching shared memory. */\n", UNIT_NAMES[unit]);
    if (best->score.pause > 0)
        text_add(code, "spin(%.6g);%s\n", best->score.pause,
                 setting.model && for_range
                     ? " /* at the first pw of the range; less as pw grows */"
                     : "");
    if (setting.policy == POLICY_LINEAR)
        text_add(code, "for (double delay = %g; !try_once(); delay = fmin(delay + %g, %g))\n",
                 setting.step, setting.step, setting.max);
    else if (setting.policy == POLICY_EXPONENTIAL)
        text_add(code, "for (double delay = %g; !try_once(); delay = fmin(2 * delay, %g))\n",
                 setting.step, setting.max);
    else
        text_add(code, "while (!try_once())\n");
    struct word delay =
        setting.policy == POLICY_CONSTANT ? word_of("%g", setting.step) : word_of("delay");
    if (setting.policy == POLICY_NONE)
        text_add(code, "    continue;\n");
    else if (setting.jitter > 0)
        text_add(code, "    spin(%s * (1 - %g * random_from_0_to_1()));\n", delay.text,
                 setting.jitter);
    else
        text_add(code, "    spin(%s);\n", delay.text);
}

struct advice *advice_new(const struct tuning *tuning, enum unit unit, bool for_range) {
    static const char *const HEAD[ADVICE_COLUMNS] = {"policy",   "throughput", "worst start", "p99",
                                                     "fairness", "",           "setting"};
    struct advice *advice = NEW(struct advice, 1);
    advice->rows = 1 + tuning->count;
    add_verdict(&advice->verdict, tuning, for_range);
    if (tuning->pause_only)
        text_add(&advice->verdict,
                 " The code never called lfsim_backoff, so only a pause between operations was "
                 "tried; call it after each failure to try the rest.");
    if (tuning->drops_give_up)
        text_add(&advice->verdict, " The scenario's give_up was left out: with every setting here, "
                                   "an operation retries until it succeeds.");
    add_code(&advice->code, &tuning->ranking[tuning->best], unit, for_range);
    cJSON *json = setting_json(tuning->ranking[tuning->best].setting);
    text_add(&advice->json, "\"backoff\": ");
    json_print(&advice->json, json, true);
    cJSON_Delete(json);
    for (int column = 0; column < ADVICE_COLUMNS; column++)
        advice->cells[0][column] = word_of("%s", HEAD[column]);
    for (int place = 0; place < tuning->count; place++) {
        const struct candidate *it = &tuning->ranking[place];
        struct word *row = advice->cells[1 + place];
        row[0] = word_of("%s", it->family);
        row[1] = number_short(it->score.throughput);
        row[2] = number_short(it->score.worst);
        row[3] = number_short(it->score.latency_p99);
        row[4] = word_of("%.2f", it->score.fairness);
        row[5] = word_of("%s", place == tuning->best ? "chosen" : it->unfair ? "starves" : "");
        row[6] = parameters_of(it);
    }
    advice->footnote =
        word_of("Simulated on fresh seeds. Throughput is %s; the p99 latency includes any pause.",
                results_per_unit(unit));
    return advice;
}

void advice_free(struct advice *advice) {
    text_free(&advice->verdict);
    text_free(&advice->json);
    text_free(&advice->code);
    free(advice);
}

static cJSON *candidate_json(const struct candidate *it) {
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "policy", it->family);
    json_put(json, "backoff", setting_json(it->setting));
    json_put(json, "throughput", json_real(it->score.throughput));
    json_put(json, "throughput_burst", json_real(it->score.burst));
    json_put(json, "throughput_spread", json_real(it->score.spread));
    json_put(json, "throughput_worst", json_real(it->score.worst));
    json_put(json, "latency_p99", json_real(it->score.latency_p99));
    json_put(json, "fairness", json_real(it->score.fairness));
    json_put(json, "least_share", json_real(it->score.least_share));
    cJSON_AddBoolToObject(json, "starves", it->unfair);
    return json;
}

cJSON *advice_json(const struct scenario *scenario, const struct tuning *tuning,
                   const struct advice *advice) {
    cJSON *result = results_object(scenario);
    cJSON_AddStringToObject(result, "source", "simulated");
    cJSON_AddStringToObject(result, "answer", text_view(&advice->verdict));
    json_put(result, "baseline", candidate_json(&tuning->ranking[tuning->baseline]));
    json_put(result, "best", candidate_json(&tuning->ranking[tuning->best]));
    cJSON_AddStringToObject(result, "code", text_view(&advice->code));
    cJSON *ranking = cJSON_AddArrayToObject(result, "ranking");
    for (int place = 0; place < tuning->count; place++)
        cJSON_AddItemToArray(ranking, candidate_json(&tuning->ranking[place]));
    json_put(result, "simulations", json_count(tuning->simulations));
    return result;
}

void advice_print(FILE *file, const struct advice *advice) {
    print_paragraph(file, text_view(&advice->verdict), 0, 0);
    fputc('\n', file);
    print_table(file, &advice->cells[0][0], advice->rows, ADVICE_COLUMNS);
    fprintf(file, "\n  %s\n", advice->footnote.text);
    if (advice->code.length)
        fprintf(file, "\nIn a scenario:\n\n%s\n\nIn C:\n\n%s", text_view(&advice->json),
                text_view(&advice->code));
}
