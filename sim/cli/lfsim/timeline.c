#include "commands.h"
#include "scene.h"

#include "cli/console.h"
#include "cli/output.h"
#include "cli/progress.h"

#include <stdlib.h>

static const struct option_spec OPTION_FROM = {"--from", "TIME", .help = "Where the window starts"};
static const struct option_spec OPTION_TO = {"--to", "TIME", .help = "Where the window ends"};
static const struct option_spec OPTION_KILLS = {
    "--kills", .help = "Draw an arrow from each success to the attempts that it killed"};

static bool read_window(const struct arguments *arguments, int64_t ticks_per_unit,
                        struct window *window, struct error *error) {
    if (!options_time(arguments, &OPTION_FROM, ticks_per_unit, &window->from, error) ||
        !options_time(arguments, &OPTION_TO, ticks_per_unit, &window->to, error))
        return false;
    return window->to == UNSET || window->to > larger(window->from, 0) ||
           BAD_INPUT(error, "--to: must be later than --from");
}

static bool simulated_timeline(const struct arguments *arguments, struct pool *pool,
                               struct timeline *timeline, struct error *error) {
    struct scenario scenario;
    if (!options_scenario(arguments, &scenario, error))
        return false;
    struct progress progress;
    struct simulation how = {.engine = (enum engine_kind)argument_choice(arguments, &OPTION_ENGINE),
                             .monitor = progress_begin(&progress, "simulating")};
    struct window window = {0};
    bool ok = read_window(arguments, scenario.ticks_per_unit, &window, error) &&
              window_record(&scenario, how, &window, error);
    progress_erase();
    if (ok) {
        struct scene scene = scene_of(&scenario, pool);
        scene.kills = argument_given(arguments, &OPTION_KILLS);
        *timeline = scene_timeline(scene, &window, pool);
        if (window.shortened)
            console_note(
                "showing %s to %s only, to stay readable; --from and --to choose the window",
                number_short(timeline->from).text, number_short(timeline->to).text);
    }
    window_free(&window);
    scenario_free(&scenario);
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error) {
    const char *path = argument_text(arguments, &OPTION_OUTPUT);
    enum picture_format format;
    if (path && !(output_picture_format(path, &format, error) && output_probe(path, error)))
        return false;
    struct pool pool = {0};
    struct timeline timeline;
    bool ok = simulated_timeline(arguments, &pool, &timeline, error);
    if (ok && path)
        ok = output_picture(path, timeline_picture(&(struct timelines){&timeline, 1}), error);
    else if (ok)
        timeline_print(&timeline, console_columns(), console_has_colour(), stdout);
    pool_free(&pool);
    return ok;
}

const struct command COMMAND_TIMELINE = {
    "timeline",
    "SCENARIO",
    1,
    1,
    .summary = "Draw an execution, a lane for each thread",
    .description =
        "Draws the transient and two periods, or a few rounds if there is no cycle. The output's "
        "extension picks SVG, PNG or PDF; without -o the timeline is shown in the terminal.",
    .options = OPTIONS(SCENARIO_OPTIONS, &OPTION_OUTPUT, &OPTION_FROM, &OPTION_TO, &OPTION_KILLS,
                       &OPTION_ENGINE),
    .examples =
        EXAMPLES("lfsim timeline paper/one-wasted-retry",
                 "lfsim timeline stack.json --from 10000 --to 20000 --kills -o timeline.pdf"),
    .run = run,
};
