#include "commands.h"
#include "journal.h"
#include "shard.h"

#include "cli/console.h"
#include "cli/progress.h"
#include "cli/sheet.h"

#include <inttypes.h>

static const struct option_spec OPTION_REPEATS = {
    "--repeats", "N", .help = "Seeds for each point whose work or start is random (default 5)"};
static const struct option_spec OPTION_SHARD = {"--shard", "K/N",
                                                .help = "Run part K of N, for `lfsim merge`"};
static const struct option_spec OPTION_RESUME = {
    "--resume", .help = "Keep the rows that an interrupted sweep finished"};

struct writer {
    const struct sheet *sheet;
    struct shard shard;
    struct journal journal;
    _Atomic int64_t capped;
};

static void format(void *context, int64_t point, const struct point_result *result,
                   struct text *line) {
    struct writer *writer = context;
    writer->capped += result->capped;
    sheet_add_row(line, writer->sheet, point, result);
    if (writer->shard.parts)
        text_add(line, ",%" PRId64, point);
}

static bool write_row(void *context, const char *line, struct error *error) {
    return journal_write(&((struct writer *)context)->journal, line, error);
}

static bool write_header(struct writer *writer, struct error *error) {
    struct text line = {0};
    sheet_add_header(&line, writer->sheet);
    if (writer->shard.parts)
        text_add(&line, ",%s", shard_heading(writer->shard).text);
    bool ok = journal_write(&writer->journal, text_view(&line), error);
    text_free(&line);
    return ok;
}

static bool write_sweep(const struct arguments *arguments, const struct sheet *sheet,
                        struct error *error) {
    struct progress progress;
    struct crew crew = {.monitor = progress_begin(&progress, "sweeping")};
    struct writer writer = {.sheet = sheet};
    struct sweep sweep = {&sheet->document,   &sheet->grid,     DEFAULT_REPEATS,
                          .context = &writer, .format = format, .write = write_row};
    const char *part = argument_text(arguments, &OPTION_SHARD);
    if (!options_jobs(arguments, &crew.jobs, error) ||
        !argument_int(arguments, &OPTION_REPEATS, 1, 10000, &sweep.repeats, error) ||
        (part && !shard_parse(part, &writer.shard, error)))
        return false;
    writer.shard.points = grid_points(&sheet->grid);
    writer.shard.sweep = text_hash(word_of("%s %d %" PRIx64, LFSIM_VERSION, sweep.repeats,
                                           grid_hash(&sheet->grid, &sheet->document))
                                       .text);
    if (!journal_open(argument_text(arguments, &OPTION_OUTPUT),
                      text_hash(shard_heading(writer.shard).text),
                      argument_given(arguments, &OPTION_RESUME), &writer.journal, error))
        return false;
    bool ok = writer.journal.lines > 0 || write_header(&writer, error);
    sweep.stride = larger(1, writer.shard.parts);
    sweep.first = larger(0, writer.shard.part - 1) + (writer.journal.lines - 1) * sweep.stride;
    ok = journal_close(&writer.journal, ok && sweep_run(sweep, crew, error), error);
    if (ok && writer.capped)
        console_note("%" PRId64
                     " point%s reached the cap on attempts before a cycle or the precision; ci_low "
                     "and ci_high say how well each is known, and stop.max_attempts raises the cap",
                     (int64_t)writer.capped, plural(writer.capped));
    return ok;
}

static bool run(const struct arguments *arguments, struct error *error) {
    struct document document;
    struct sheet sheet;
    if (!options_document(arguments, &document, error))
        return false;
    bool ok = sheet_open(document, arguments, &sheet, error) && sheet_require_keys(&sheet, error) &&
              write_sweep(arguments, &sheet, error);
    sheet_free(&sheet);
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
