#include "support.h"

#include "analysis/resolve.h"
#include "base/input.h"

#include <gsl/gsl_errno.h>
#include <stdarg.h>
#include <stdio.h>

void support_begin(void) {
    gsl_set_error_handler_off();
}

static bool parse(const char *json, struct document *document, struct error *error) {
    char *quoted = duplicate(json);
    for (char *at = quoted; (at = strchr(at, '\''));)
        *at = '"';
    bool ok = document_parse(quoted, "test.json", document, error);
    free(quoted);
    return ok && document_complete(document, error);
}

static struct document parse_or_fail(const char *format, va_list arguments) {
    char json[8192];
    vsnprintf(json, sizeof json, format, arguments);
    struct document document;
    struct error error = {0};
    cr_assert(parse(json, &document, &error), "%s: %s", json, error.message);
    return document;
}

static struct scenario read_or_fail(struct document document) {
    struct scenario scenario;
    struct error error = {0};
    struct text json = {0};
    json_print(&json, document.root, false);
    cr_assert(document_read(&document, &scenario, &error), "%s: %s", text_view(&json),
              error.message);
    /* So that a failing property test can say which case it was. */
    scenario.description = pool_duplicate(&scenario.pool, text_view(&json));
    text_free(&json);
    document_free(&document);
    return scenario;
}

struct document document_from(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    struct document document = parse_or_fail(format, arguments);
    va_end(arguments);
    return document;
}

struct scenario scenario_from(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    struct document document = parse_or_fail(format, arguments);
    va_end(arguments);
    return read_or_fail(document);
}

struct scenario scenario_of_json(const cJSON *json) {
    return read_or_fail(
        (struct document){.root = cJSON_Duplicate(json, true), .name = duplicate("vector")});
}

struct error refusal_of(const char *json) {
    struct document document;
    struct scenario scenario;
    struct error error = {0};
    cr_assert(!parse(json, &document, &error) || !document_read(&document, &scenario, &error),
              "accepted %s", json);
    cr_assert(error.kind == ERROR_INPUT);
    document_free(&document);
    return error;
}

struct outcome outcome_of(const struct scenario *scenario) {
    struct outcome outcome;
    struct error error = {0};
    cr_assert(simulate(scenario, (struct simulation){.detailed = true}, &outcome, &error), "%s: %s",
              scenario->description, error.message);
    return outcome;
}

static void keep(void *spans, const struct span *span) {
    spans_add(spans, *span);
}

struct spans spans_of(const struct scenario *scenario, enum engine_kind engine) {
    struct spans spans = {0};
    struct pool pool = {0};
    struct scenario resolved = resolve(scenario, &pool);
    struct runner runner = runner_new(&(struct job){.scenario = &resolved, .engine = engine},
                                      (struct observer){keep, .context = &spans});
    engine_run(runner.engine, limit_at(scenario->stop.at));
    runner_free(&runner);
    pool_free(&pool);
    return spans;
}

cJSON *vectors_load(const char *name) {
    struct text path = {0}, content = {0};
    struct error error = {0};
    text_add(&path, "%s/tests/vectors/%s", SOURCE_FOLDER, name);
    cr_assert(input_read(text_view(&path), MAX_JSON_BYTES, &content, &error), "%s", error.message);
    cJSON *vectors = json_parse(text_view(&content), &error);
    cr_assert(cJSON_GetArraySize(vectors) > 0);
    text_free(&path);
    text_free(&content);
    return vectors;
}

double number_at(const cJSON *object, const char *name) {
    return cJSON_GetNumberValue(json_member(object, name));
}
