#include "commands.h"
#include "conditions.h"
#include "exam.h"

#include "cli/console.h"
#include "cli/html.h"
#include "cli/results.h"
#include "cli/scorecard.h"

enum { DEFAULT_SAMPLES = 101, COLUMNS = 6 };

static const struct option_spec OPTION_THREADS = {
    "--threads", "N", .help = "Threads in each loop (default: all of the placement)"};
static const struct option_spec OPTION_PAGE = {
    "--output", "FILE", "The HTML report (default crosscheck.html)", .letter = 'o'};

static struct scorecard card_of(struct exam *exam, int subject) {
    return (struct scorecard){&exam->subjects[subject].dataset,
                              &exam->subjects[subject].comparison};
}

static void fill_table(const struct exam *exam, struct word *cells) {
    const char *const head[COLUMNS] = {"median error",        "model",    "serialized", "coherent",
                                       "its 90th percentile", "its worst"};
    for (int i = 0; i < COLUMNS; i++)
        *cells++ = word_of("%s", head[i]);
    for (const struct subject *subject = exam->subjects; subject < exam->subjects + SUBJECTS;
         subject++) {
        const struct accuracy *accuracy = subject->comparison.accuracy;
        *cells++ = word_of("%s", subject->name);
        *cells++ = percent_of(accuracy[PREDICTOR_MODEL].errors.median);
        *cells++ = percent_of(accuracy[MEMORY_SERIALIZED].errors.median);
        *cells++ = percent_of(accuracy[MEMORY_COHERENT].errors.median);
        *cells++ = percent_of(accuracy[MEMORY_COHERENT].errors.p90);
        *cells++ = percent_of(accuracy[MEMORY_COHERENT].errors.worst);
    }
}

static bool write_page(const char *path, struct exam *exam, const struct word *cells,
                       struct error *error) {
    struct platform platform = exam->campaign.platform;
    struct output page;
    struct text text = {0};
    if (!html_open(path, "Model, simulator and hardware", &page, error))
        return false;
    text_add(&text,
             "%d threads on %s%s. Each loop was measured under contention, and predicted from a "
             "calibration that saw none of these points. hwbench ",
             exam->threads, platform.cpu.text, platform.is_virtual ? ", a virtual machine" : "");
    conditions_describe(&text, &exam->campaign);
    text_add(&text, ".");
    page_add(page.file, PAGE_LEAD, text_view(&text));
    text_free(&text);
    html_table(&page, cells, SUBJECTS + 1, COLUMNS);
    bool ok = true;
    for (int i = 0; ok && i < SUBJECTS; i++) {
        page_add(page.file, PAGE_HEADING, exam->subjects[i].title);
        ok = scorecard_add_html(&page, card_of(exam, i), error);
    }
    page_add(page.file, PAGE_HEADING, "The calibrated machine");
    json_print(&text, exam->machine, true);
    page_add(page.file, PAGE_CODE, text_view(&text));
    text_free(&text);
    return html_close(&page, ok, error);
}

static void print_json(struct exam *exam) {
    cJSON *result = results_new();
    json_put(result, "threads", json_count(exam->threads));
    for (int i = 0; i < SUBJECTS; i++)
        scorecard_add_json(results_group(results_group(result, "loops"), exam->subjects[i].name),
                           card_of(exam, i));
    json_put(result, "machine", cJSON_Duplicate(exam->machine, true));
    console_json(result, stdout);
}

static bool run(const struct arguments *arguments, struct error *error) {
    const char *path = argument_given(arguments, &OPTION_PAGE)
                           ? argument_text(arguments, &OPTION_PAGE)
                           : "crosscheck.html",
               *machine_path = argument_text(arguments, &OPTION_MACHINE_OUT);
    struct setup setup;
    struct exam exam = {0};
    struct word cells[(SUBJECTS + 1) * COLUMNS];
    bool ok = setup_read(arguments, DEFAULT_SAMPLES, &setup, error);
    int threads = setup.placement.count;
    ok = ok && argument_int(arguments, &OPTION_THREADS, 2, MAX_THREADS, &threads, error) &&
         (threads <= setup.placement.count ||
          BAD_INPUT(error, "--threads: the placement has room for %d; see `hwbench topology`",
                    setup.placement.count)) &&
         output_probe(path, error) && machine_out_check(arguments, path, error) &&
         exam_take(&exam, &setup, threads, error);
    if (ok)
        fill_table(&exam, cells);
    ok = ok && write_page(path, &exam, cells, error) &&
         (!machine_path || output_json(machine_path, cJSON_Duplicate(exam.machine, true), error));
    if (ok && argument_given(arguments, &OPTION_JSON))
        print_json(&exam);
    else if (ok)
        console_table(cells, SUBJECTS + 1, COLUMNS);
    if (ok)
        console_note("the report is in %s", path);
    exam_free(&exam);
    setup_free(&setup);
    return ok;
}

const struct command COMMAND_CROSSCHECK = {
    "crosscheck",
    "",
    0,
    0,
    .summary = "Calibrate, measure, simulate and compare, into an HTML report",
    .description = "Shows how far predictions can be trusted on this machine. It measures the "
                   "synthetic loop and every structure under contention, and predicts them with "
                   "the model and each memory from a calibration taken among the same samples.",
    .options = OPTIONS(&OPTION_PAGE, &OPTION_MACHINE_OUT, &OPTION_THREADS, &OPTION_JSON,
                       PLACEMENT_OPTIONS, SAMPLING_OPTIONS),
    .examples = EXAMPLES("hwbench crosscheck -o crosscheck.html",
                         "hwbench crosscheck --threads 4 --machine-out here.json"),
    .run = run,
};
