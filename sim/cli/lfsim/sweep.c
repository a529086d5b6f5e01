#include "commands.h"
#include "resumable_output.h"
#include "shard.h"

#include "cli/console.h"
#include "cli/progress.h"
#include "study/sweep_table.h"

#include <inttypes.h>

static const struct option_spec OPTION_REPEATS = {
    "--repeats", "N", .help = "Seeds for each point whose work or start is random (default 5)"};
static const struct option_spec OPTION_SHARD = {"--shard", "K/N",
                                                .help = "Run part K of N, for `lfsim merge`"};
static const struct option_spec OPTION_RESUME = {
    "--resume", .help = "Keep the rows that an interrupted sweep finished"};

struct writer {
    const struct sweep_table *sweep_table;
    struct shard shard;
    struct resumable_output resumable;
    _Atomic int64_t capped;
};

static void format(void *context, int64_t point, const struct point_result *result,
                   struct text *line) {
    struct writer *writer = context;
    writer->capped += result->capped;
    sweep_table_add_row(line, writer->sweep_table, point, result);
    if (writer->shard.parts)
        text_add(line, ",%" PRId64, point);
}

static bool write_row(void *context, const char *line, struct error *error) {
    return resumable_write(&((struct writer *)context)->resumable, line, error);
}

static bool write_header(struct writer *writer, struct error *error) {
    struct text line = {0};
    sweep_table_add_header(&line, writer->sweep_table);
    if (writer->shard.parts)
        text_add(&line, ",%s", shard_heading(writer->shard).text);
    bool ok = resumable_write(&writer->resumable, text_view(&line), error);
    text_free(&line);
    return ok;
}

static bool write_sweep(const struct arguments *arguments, const struct sweep_table *sweep_table,
                        struct error *error) {
    struct progress progress;
    struct parallelism parallelism = {.monitor = progress_begin(&progress, "sweeping")};
    struct writer writer = {.sweep_table = sweep_table};
    struct sweep sweep = {&sweep_table->document, &sweep_table->grid, DEFAULT_REPEATS,
                          .context = &writer,     .format = format,   .write = write_row};
    const char *part = argument_text(arguments, &OPTION_SHARD);
    if (!options_jobs(arguments, &parallelism.jobs, error) ||
        !argument_int(arguments, &OPTION_REPEATS, 1, 10000, &sweep.repeats, error) ||
        (part && !shard_parse(part, &writer.shard, error)))
        return false;
    writer.shard.points = grid_points(&sweep_table->grid);
    writer.shard.sweep = text_hash(word_of("%s %d %" PRIx64, LFSIM_VERSION, sweep.repeats,
                                           grid_hash(&sweep_table->grid, &sweep_table->document))
                                       .text);
    if (!resumable_open(argument_text(arguments, &OPTION_OUTPUT),
                        text_hash(shard_heading(writer.shard).text),
                        argument_given(arguments, &OPTION_RESUME), &writer.resumable, error))
        return false;
    bool ok = writer.resumable.lines > 0 || write_header(&writer, error);
    sweep.stride = larger(1, writer.shard.parts);
    sweep.first = larger(0, writer.shard.part - 1) + (writer.resumable.lines - 1) * sweep.stride;
    ok = resumable_close(&writer.resumable, ok && sweep_run(sweep, parallelism, error), error);
    if (ok && writer.capped)
        console_note("%" PRId64
                     " point%s reached the cap on attempts before a cycle or the precision; ci_low "
                     "and ci_high say how well each is known, and stop.max_attempts raises the cap",
                     (int64_t)writer.capped, plural(writer.capped));
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error) {
    struct document document;
    struct sweep_table sweep_table;
    if (!options_document(arguments, &document, error))
        return false;
    bool ok = options_sweep_table(document, arguments, &sweep_table, error) &&
              sweep_table_require_keys(&sweep_table, error) &&
              write_sweep(arguments, &sweep_table, error);
    sweep_table_free(&sweep_table);
    return ok;
}

const struct command COMMAND_SWEEP = {
    "sweep",
    "SCENARIO",
    1,
    1,
    .summary = "Simulate over ranges of keys, into a CSV",
    .description = "Writes a row for each combination of the varied keys, with the simulated "
                   "result beside the model's estimates. Without --vary it uses the scenario's own "
                   "\"sweep\". Varying pw on a distribution varies its mean.",
    .options = OPTIONS(SCENARIO_OPTIONS, &OPTION_VARY, &OPTION_OUTPUT, &OPTION_REPEATS,
                       &OPTION_JOBS, &OPTION_SHARD, &OPTION_RESUME),
    .examples = EXAMPLES(
        "lfsim sweep examples/starter --vary threads=4,8 --vary pw=0:8000:250 -o curve.csv",
        "lfsim sweep stack.json --vary pw=10:100000:log40 --shard 2/16 -o part-2.csv"),
    .run = run,
};
