#include "backoff_advice.h"

#include "backoff_code.h"
#include "backoff_verdict.h"
#include "report/run/results.h"
#include "report/text/print.h"

#include <math.h>
#include <stdlib.h>

static const char *remark_on(const struct tuning *tuning, const struct candidate *it) {
    if (it == &tuning->ranking[tuning->best])
        return "chosen";
    return it->unfair ? "starves" : it->loses ? "loses" : it->fades ? "fades" : "";
}

static void fill_table(struct advice *advice) {
    static const char *const HEAD[ADVICE_COLUMNS] = {
        "policy", "throughput", "worst start", "lighter", "p99", "fairness", "", "setting"};
    const struct tuning *tuning = advice->tuning;
    advice->rows = 1 + tuning->count;
    for (int column = 0; column < ADVICE_COLUMNS; column++)
        advice->cells[0][column] = word_of("%s", HEAD[column]);
    for (int place = 0; place < tuning->count; place++) {
        const struct candidate *it = &tuning->ranking[place];
        struct word *cell = advice->cells[1 + place];
        *cell++ = word_of("%s", it->family->name);
        *cell++ = quantity_rate_short(advice->timebase, it->score.throughput);
        *cell++ = quantity_rate_short(advice->timebase, it->score.worst);
        *cell++ = word_of("%.0f%%", floor(100 * backoff_worst_share(it)));
        *cell++ = quantity_time(advice->timebase, it->score.latency_p99);
        *cell++ = word_of("%.2f", it->score.fairness);
        *cell++ = word_of("%s", remark_on(tuning, it));
        *cell = backoff_parameters(it->setting, advice->timebase);
    }
    advice->footnote =
        "Simulated. \"Lighter\" is the least share kept at a lighter load; p99 includes any pause. "
        "\"Starves\" goes by the slowest thread as well as by fairness, \"loses\" means that it "
        "does harm at a lighter load, and \"fades\" that it gains nothing on twice the threads. Of "
        "equally fast policies the simplest is chosen. Any back-off that the "
        "scenario has is replaced, and gains are over none.";
}

/* A pause that the back-off adds to the parallel section counts as busy. */
struct likely_range advice_likely(const struct scenario *winner,
                                  const struct candidate *candidate) {
    double throughput = candidate->score.throughput,
           pw = scenario_units(winner, work_mean(&winner->loops.items->pw));
    bool is_plain = winner->loops.count == 1 && !winner->groups.count && !winner->code.name;
    return likely_range_of(winner, throughput,
                           is_plain ? 1 - throughput * pw / winner->threads : NAN);
}

struct advice *advice_new(const struct tuning *tuning, const struct scenario *winner) {
    struct advice *advice = NEW(struct advice, 1);
    advice->tuning = tuning;
    advice->timebase =
        likely_timebase(winner, advice_likely(winner, &tuning->ranking[tuning->best]));
    backoff_verdict_add(&advice->verdict, tuning, winner);
    if (tuning->best != tuning->baseline) {
        backoff_code_snippet(&advice->code, winner);
        backoff_code_pseudocode(&advice->pseudocode, winner);
    }
    cJSON *json = setting_json(tuning->ranking[tuning->best].setting);
    text_add(&advice->json, "\"backoff\": ");
    json_print(&advice->json, json, true);
    cJSON_Delete(json);
    fill_table(advice);
    return advice;
}

void advice_free(struct advice *advice) {
    text_free(&advice->verdict);
    text_free(&advice->json);
    text_free(&advice->code);
    text_free(&advice->pseudocode);
    free(advice);
}

static cJSON *load_gain_json(struct load_gain it) {
    if (it.threads == 0)
        return cJSON_CreateNull();
    cJSON *json = cJSON_CreateObject();
    json_put(json, "threads", json_count(it.threads));
    json_put(json, "pw", json_real(it.pw));
    json_put(json, "throughput", json_real(it.throughput));
    json_put(json, "baseline", json_real(it.baseline));
    json_put(json, "gain", json_real(it.gain));
    return json;
}

static cJSON *load_row_json(const struct load_row *row) {
    cJSON *json = cJSON_CreateArray();
    for (int i = 0; i < row->count; i++)
        cJSON_AddItemToArray(json, load_gain_json(row->items[i]));
    return json;
}

static cJSON *candidate_json(const struct scenario *winner, const struct candidate *it) {
    cJSON *json = cJSON_CreateObject(), *backoff = setting_json(it->setting);
    /* The model's pause is given as a length, since a program's pause does not follow the load. */
    if (it->family->model)
        cJSON_AddFalseToObject(backoff, "model");
    cJSON_AddStringToObject(json, "policy", it->family->name);
    json_put(json, "backoff", backoff);
    json_put(json, "throughput", json_real(it->score.throughput));
    likely_add_json(json, advice_likely(winner, it));
    json_put(json, "throughput_burst", json_real(it->score.burst));
    json_put(json, "throughput_spread", json_real(it->score.spread));
    json_put(json, "throughput_worst", json_real(it->score.worst));
    json_put(json, "latency_p99", json_real(it->score.latency_p99));
    json_put(json, "fairness", json_real(it->score.fairness));
    json_put(json, "least_share", json_real(it->score.least_share));
    cJSON_AddBoolToObject(json, "starves", it->unfair);
    cJSON_AddBoolToObject(json, "too_short", it->score.is_too_short);
    if (it->setting.give_up > 0)
        json_put(json, "given_up", json_real(it->score.given_up));
    json_put(json, "worst_share", json_real(backoff_worst_share(it)));
    json_put(json, "worst_load", load_gain_json(it->lighter));
    json_put(json, "more_threads", load_gain_json(it->doubled));
    return json;
}

cJSON *advice_json(const struct scenario *winner, const struct advice *advice) {
    const struct tuning *tuning = advice->tuning;
    cJSON *result = results_object(winner);
    cJSON_AddStringToObject(result, "source", "simulated");
    cJSON_AddStringToObject(result, "answer", text_view(&advice->verdict));
    cJSON_AddBoolToObject(result, "needs_alternative", backoff_is_no_cure(tuning));
    json_put(result, "baseline", candidate_json(winner, &tuning->ranking[tuning->baseline]));
    json_put(result, "best", candidate_json(winner, &tuning->ranking[tuning->best]));
    cJSON *gains = json_group(result, "load_gains");
    json_put(gains, "by_threads", load_row_json(&tuning->load_gains.by_threads));
    json_put(gains, "by_work", load_row_json(&tuning->load_gains.by_work));
    cJSON_AddStringToObject(result, "code", text_view(&advice->code));
    cJSON_AddStringToObject(result, "pseudocode", text_view(&advice->pseudocode));
    cJSON *ranking = cJSON_AddArrayToObject(result, "ranking");
    for (int place = 0; place < tuning->count; place++)
        cJSON_AddItemToArray(ranking, candidate_json(winner, &tuning->ranking[place]));
    json_put(result, "simulations", json_count(tuning->simulations));
    return result;
}

/* A line has room for only a few loads. Each that is shown is at least `ratio` times the one
 * before, except the given load and the ends. */
static void print_gains(FILE *file, const struct advice *advice, bool by_threads) {
    enum { MOST_COLUMNS = MOST_LOAD_GAINS + 1, THREAD_COLUMNS = 9, WORK_COLUMNS = 6 };
    const struct load_gains *gains = &advice->tuning->load_gains;
    const struct load_row *row = by_threads ? &gains->by_threads : &gains->by_work;
    if (row->count < 2)
        return;
    struct word *cells = NEW(struct word, 2 * MOST_COLUMNS), *values = cells + MOST_COLUMNS;
    int columns = 1, stride = (row->count + WORK_COLUMNS - 3) / (WORK_COLUMNS - 1), next = 1;
    int ratio = row->items[row->count - 1].threads >> THREAD_COLUMNS ? 4 : 2;
    cells[0] = word_of(by_threads ? "threads" : "pw");
    values[0] = word_of("gain");
    for (int i = 0; i < row->count; i++) {
        struct load_gain it = row->items[i];
        if (!it.is_given && i < row->count - 1 && (by_threads ? it.threads < next : i % stride))
            continue;
        next = it.threads * ratio;
        cells[columns] =
            by_threads ? word_of("%d", it.threads) : quantity_time(advice->timebase, it.pw);
        values[columns++] = word_of("%.2f", it.gain);
    }
    for (int i = 0; i < columns; i++)
        cells[columns + i] = values[i];
    fputc('\n', file);
    print_table(file, cells, 2, columns);
    free(cells);
}

void advice_print(FILE *file, const struct advice *advice) {
    print_paragraph(file, text_view(&advice->verdict), 0, 0);
    if (advice->tuning->load_gains.by_threads.count > 0)
        fprintf(file, "\nIts throughput over that of no back-off, at other loads:\n");
    print_gains(file, advice, true);
    print_gains(file, advice, false);
    fprintf(file, "\nThe best setting of each policy:\n\n");
    print_table(file, &advice->cells[0][0], advice->rows, ADVICE_COLUMNS);
    fputs("\n  ", file);
    print_paragraph(file, advice->footnote, 2, 2);
    if (advice->code.length)
        fprintf(file, "\nIn a scenario:\n\n%s\n\nIn C:\n\n%s\nIn any language:\n\n%s",
                text_view(&advice->json), text_view(&advice->code), text_view(&advice->pseudocode));
}
