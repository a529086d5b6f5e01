#include "commands.h"
#include "timeline_layout.h"

#include "base/input.h"
#include "cli/console.h"
#include "cli/output.h"
#include "cli/progress.h"
#include "import/trace_file.h"

#include <math.h>
#include <stdlib.h>

static const struct option_spec OPTION_FROM = {"--from", "TIME", .help = "Where the window starts"};
static const struct option_spec OPTION_TO = {"--to", "TIME", .help = "Where the window ends"};
static const struct option_spec OPTION_KILLS = {
    "--kills", .help = "Draw an arrow from each success to the attempts that it killed"};
static const struct option_spec OPTION_TRACE = {
    "--trace", "FILE", .help = "Draw this trace, whatever its name ends in"};

static bool read_window(const struct arguments *arguments, int64_t ticks_per_unit,
                        struct window *window, struct error *error) {
    if (!options_time(arguments, &OPTION_FROM, ticks_per_unit, &window->from, error) ||
        !options_time(arguments, &OPTION_TO, ticks_per_unit, &window->to, error))
        return false;
    return window->to == UNSET || window->to > larger(window->from, 0) ||
           BAD_INPUT(error, "--to: must be later than --from");
}

/* A trace's timeline, and under it a simulation's. */
struct stack {
    struct timeline timelines[2];
    int count;
    int unit; /* of the trace, or UNSET */
    struct pool pool;
};

static void add_timeline_to(struct stack *stack, const struct arguments *arguments,
                            struct timeline_labels labels, const struct window *window) {
    labels.kills = argument_given(arguments, &OPTION_KILLS);
    struct timeline *timeline = &stack->timelines[stack->count++];
    *timeline = timeline_of(labels, window, &stack->pool);
    if (window->move_count > MOST_DRAWN_MOVES && argument_given(arguments, &OPTION_OUTPUT))
        console_note(
            "the line moves too often to draw; --from and --to choose a window that shows it");
    if (window->shortened)
        console_note("showing %s to %s only, to stay readable; --from and --to choose the window",
                     number_short(timeline->from).text, number_short(timeline->to).text);
}

static bool add_trace(struct stack *stack, const struct arguments *arguments, const char *path,
                      struct error *error) {
    struct table table;
    struct trace_file trace = {0};
    struct window window = {0};
    bool ok =
        table_load(path, TRACE_LANDMARK, &table, error) && trace_file_read(&table, &trace, error);
    table_free(&table);
    ok = ok && read_window(arguments, trace.ticks_per_unit, &window, error) &&
         window_cut(trace.spans, trace.threads, &window, error);
    if (ok) {
        const char *unit = trace.unit == UNSET ? "the trace's unit" : UNIT_NAMES[trace.unit];
        struct word subtitle = word_of(
            "%s: %d thread%s%s", trace.simulated ? "Simulated" : "Measured", trace.threads,
            plural(trace.threads),
            trace.overhead > 0
                ? word_of("; reading the timer adds %g %s to each span", trace.overhead, unit).text
                : "");
        stack->unit = trace.unit;
        if (!trace.simulated && argument_given(arguments, &OPTION_KILLS))
            console_note("a measured trace does not say which success killed an attempt");
        add_timeline_to(stack, arguments,
                        (struct timeline_labels){input_name(path),
                                                 pool_duplicate(&stack->pool, subtitle.text),
                                                 trace.threads, trace.ticks_per_unit, .unit = unit},
                        &window);
    }
    free(trace.spans.items);
    window_free(&window);
    return ok;
}

/* Under a trace, the simulation shows the same stretch of time. */
static bool match_trace(const struct stack *stack, const struct scenario *scenario,
                        struct window *window, struct error *error) {
    double from = stack->timelines->from * (double)scenario->ticks_per_unit,
           to = stack->timelines->to * (double)scenario->ticks_per_unit;
    if (stack->unit != UNSET && stack->unit != (int)scenario->machine.unit)
        return BAD_INPUT(error,
                         "the trace is in %s, and the scenario's machine is in %s; use a machine "
                         "in the trace's unit",
                         UNIT_NAMES[stack->unit], UNIT_NAMES[scenario->machine.unit]);
    if (to > (double)MAX_TIME / 2)
        return BAD_INPUT(error,
                         "the trace's times are past the limit of this scenario's exact time");
    if (stack->timelines->lanes != scenario->threads)
        console_warn(
            "the trace has %d threads, and the scenario has %d; --set threads=%d matches them",
            stack->timelines->lanes, scenario->threads, stack->timelines->lanes);
    window->from = (ticks_t)from;
    window->to = (ticks_t)floor(to) + (floor(to) <= floor(from));
    return true;
}

static bool add_simulation(struct stack *stack, const struct arguments *arguments,
                           const char *source, struct error *error) {
    struct scenario scenario;
    if (!options_scenario(source, arguments, &scenario, error))
        return false;
    struct progress progress;
    struct simulation how = {.engine = (enum engine_kind)argument_choice(arguments, &OPTION_ENGINE),
                             .monitor = progress_begin(&progress, "simulating")};
    struct window window = {0};
    bool ok = (stack->count ? match_trace(stack, &scenario, &window, error)
                            : read_window(arguments, scenario.ticks_per_unit, &window, error)) &&
              window_record(&scenario, how, &window, error);
    progress_erase();
    if (ok)
        add_timeline_to(stack, arguments, timeline_labels_of(&scenario, &stack->pool), &window);
    window_free(&window);
    scenario_free(&scenario);
    return ok;
}

static bool fill_stack(struct stack *stack, const struct arguments *arguments,
                       struct error *error) {
    const char *trace = argument_text(arguments, &OPTION_TRACE), *scenario = NULL;
    for (int i = 0; i < arguments->operand_count; i++) {
        const char *operand = arguments->operands[i];
        const char **role =
            has_extension(operand, ".csv") || has_extension(operand, ".tsv") ? &trace : &scenario;
        if (*role)
            return BAD_INPUT(error,
                             "%s: a second %s; give one scenario, one trace (.csv), or one of each",
                             operand, role == &trace ? "trace" : "scenario");
        *role = operand;
    }
    if (!trace && !scenario)
        return BAD_INPUT(error, "timeline needs a scenario or a trace, as in: %s",
                         COMMAND_TIMELINE.examples[0]);
    if (!scenario &&
        (argument_given(arguments, &OPTION_SET) || argument_given(arguments, &OPTION_MACHINE)))
        return BAD_INPUT(error, "--set and --machine change a scenario, and there is only a trace");
    return (!trace || add_trace(stack, arguments, trace, error)) &&
           (!scenario || add_simulation(stack, arguments, scenario, error));
}

static bool run(const struct arguments *arguments, struct error *error) {
    const char *path = argument_text(arguments, &OPTION_OUTPUT);
    enum picture_format format;
    if (path && !(output_picture_format(path, &format, error) && output_probe(path, error)))
        return false;
    struct stack stack = {.unit = UNSET};
    bool ok = fill_stack(&stack, arguments, error);
    if (ok && path)
        ok = output_picture(
            path, timeline_picture(&(struct timelines){stack.timelines, stack.count}), error);
    for (int i = 0; ok && !path && i < stack.count; i++) {
        fputs(i ? "\n" : "", stdout);
        timeline_print(&stack.timelines[i], console_columns(), console_has_colour(), stdout);
    }
    pool_free(&stack.pool);
    return ok;
}

const struct command COMMAND_TIMELINE = {
    "timeline",
    "[SCENARIO] [TRACE.csv]",
    0,
    2,
    .summary = "Draw an execution or a trace, a lane for each thread",
    .description =
        "Draws the transient and two periods, or a few rounds if there is no cycle. A trace is "
        "drawn alone, or above the scenario's simulation. The output's "
        "extension picks SVG, PNG or PDF; without -o the timeline is shown in the terminal.",
    .options = OPTIONS(SCENARIO_OPTIONS, &OPTION_OUTPUT, &OPTION_FROM, &OPTION_TO, &OPTION_KILLS,
                       &OPTION_TRACE, &OPTION_ENGINE),
    .examples =
        EXAMPLES("lfsim timeline paper/one-wasted-retry",
                 "lfsim timeline stack.json --from 10000 --to 20000 --kills -o timeline.pdf",
                 "lfsim timeline stack.json real.csv --machine here.json -o both.png"),
    .run = run,
};
