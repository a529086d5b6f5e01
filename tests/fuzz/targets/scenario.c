/* A scenario; then, after each "\n-", a --set, or after "\n+", a --vary. Each end of the sweep is
 * predicted, and simulated briefly on both engines, which must agree. */
#include "../fuzz.h"

#include "analysis/advance.h"
#include "analysis/resolve.h"
#include "analysis/theory.h"
#include "scenario/grid.h"

#include <stdlib.h>
#include <string.h>

static void simulate_briefly(const struct scenario *scenario) {
    struct pool pool = {0};
    struct scenario resolved = resolve(scenario, &pool);
    struct limit limit = limit_none();
    struct runner fast = runner_new(&(struct job){.scenario = &resolved, .engine = ENGINE_FAST},
                                    (struct observer){0});
    struct runner plain = runner_new(&(struct job){.scenario = &resolved, .engine = ENGINE_PLAIN},
                                     (struct observer){0});
    limit.attempts = 200;
    engine_run(fast.engine, limit);
    engine_run(plain.engine, limit);
    if (fast.state->now != plain.state->now ||
        fast.state->totals.attempts != plain.state->totals.attempts ||
        !state_recurs(&resolved, fast.state, plain.state, &(int){0}))
        abort();
    runner_free(&fast);
    runner_free(&plain);
    pool_free(&pool);
}

static bool try_point(const struct grid *grid, const struct document *document, int64_t point,
                      struct error *error) {
    struct scenario scenario;
    if (!grid_scenario(grid, document, point, &scenario, error))
        return false;
    if (!scenario_beyond_model(&scenario) && !(theory_prediction(&scenario).average > 0))
        abort();
    /* Code would run in a child process, which a fuzzer cannot follow. */
    if (scenario.threads <= 64 && scenario.detail != DETAIL_CODE)
        simulate_briefly(&scenario);
    scenario_free(&scenario);
    return true;
}

static char *cut_option(char *text) {
    for (char *at = text; (at = strchr(at, '\n')); at++) {
        if (at[1] == '-' || at[1] == '+') {
            *at = '\0';
            return at + 1;
        }
    }
    return NULL;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct text content = {0};
    if (!fuzz_decode(data, size, &content) || !content.bytes)
        return 0;
    struct document document = {0};
    struct grid grid = {0};
    struct error error = {0};
    char *next = cut_option(content.bytes);
    bool ok = document_parse(content.bytes, "fuzz", &document, &error);
    for (char *option; ok && (option = next);) {
        next = cut_option(option);
        ok = *option == '-' ? document_assign(&document, option + 1, &error)
                            : grid_add(&grid, &document, option + 1, &error);
    }
    ok = ok && document_complete(&document, &error) &&
         (grid.count || grid_add_own(&grid, &document, &error)) &&
         try_point(&grid, &document, 0, &error) &&
         (grid.count == 0 || try_point(&grid, &document, grid_points(&grid) - 1, &error));
    fuzz_expect_message(ok, &error);
    grid_free(&grid);
    document_free(&document);
    text_free(&content);
    return 0;
}
