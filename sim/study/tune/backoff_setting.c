#include "backoff_setting.h"

#include <math.h>
#include <stdlib.h>

const struct backoff_family FAMILIES[FAMILY_COUNT] = {
    {"none", .policy = POLICY_NONE},
    {"constant", .policy = POLICY_CONSTANT},
    {"pause", .policy = POLICY_NONE, .pause = true},
    {"model", .policy = POLICY_NONE, .model = true},
    {"linear", .policy = POLICY_LINEAR},
    {"exponential", .policy = POLICY_EXPONENTIAL},
    {"model + constant", .policy = POLICY_CONSTANT, .model = true},
    {"model + exponential", .policy = POLICY_EXPONENTIAL, .model = true},
    {"short, then long", .policy = POLICY_CONSTANT, .staged = true},
    {"spin, then yield", .policy = POLICY_CONSTANT, .staged = true, .wait = WAIT_YIELD},
    {"spin, then sleep", .policy = POLICY_CONSTANT, .staged = true, .wait = WAIT_SLEEP},
};

static void put_positive(cJSON *json, const char *name, double value) {
    if (value > 0)
        json_put(json, name, json_real(value));
}

cJSON *setting_json(struct setting setting) {
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "policy", POLICY_NAMES[setting.policy]);
    put_positive(json, "step", setting.step);
    put_positive(json, "factor", setting.factor);
    put_positive(json, "max", setting.max);
    put_positive(json, "jitter", setting.jitter);
    put_positive(json, "after", setting.after);
    if (setting.then.after > 0) {
        cJSON *then = json_group(json, "then");
        put_positive(then, "after", setting.then.after);
        cJSON_AddStringToObject(then, "policy", POLICY_NAMES[POLICY_CONSTANT]);
        put_positive(then, "step", setting.then.step);
        put_positive(then, "jitter", setting.jitter);
        if (setting.then.wait != WAIT_SPIN)
            cJSON_AddStringToObject(then, "wait", WAIT_NAMES[setting.then.wait]);
    }
    put_positive(json, "parallel", setting.parallel);
    if (setting.give_up > 0)
        json_put(json, "give_up", json_count(setting.give_up));
    return json;
}

bool setting_equal(struct setting a, struct setting b) {
    return a.policy == b.policy && a.step == b.step && a.max == b.max && a.jitter == b.jitter &&
           a.factor == b.factor && a.after == b.after && a.then.after == b.then.after &&
           a.then.step == b.then.step && a.then.wait == b.then.wait && a.parallel == b.parallel &&
           a.give_up == b.give_up;
}

static double mean_wait(struct setting it, int failures) {
    int count = failures - it.after;
    double wait = it.then.after > 0 && failures > it.then.after ? it.then.step
                  : count <= 0                                  ? 0
                  : it.policy == POLICY_LINEAR                  ? fmin(it.max, it.step * count)
                  : it.policy == POLICY_EXPONENTIAL
                      ? fmin(it.max, it.step * pow(it.factor > 0 ? it.factor : 2, count - 1))
                      : it.step;
    return wait * (1 - it.jitter / 2);
}

bool setting_waits_as_long(struct setting a, struct setting b) {
    enum { MOST_FAILURES = 32 };
    for (int failures = 1; failures <= MOST_FAILURES; failures++)
        if (mean_wait(a, failures) < mean_wait(b, failures))
            return false;
    return true;
}

double length_rounded(double length) {
    return length > 0 ? strtod(word_of("%.2g", length).text, NULL) : 0;
}

double length_rounded_up(double length) {
    if (!(length > 0))
        return 0;
    double digit = pow(10, floor(log10(length)) - 2);
    return strtod(word_of("%.3g", ceil(length / digit - 1e-9) * digit).text, NULL);
}
