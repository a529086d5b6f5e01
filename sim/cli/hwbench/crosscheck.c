#include "commands.h"
#include "conditions.h"
#include "crosscheck_loops.h"

#include "cli/comparison_file.h"
#include "cli/console.h"
#include "cli/output.h"
#include "report/results.h"

enum { DEFAULT_SAMPLES = 101, COLUMNS = 6 };

static const struct option_spec OPTION_THREADS = {
    "--threads", "N", .help = "Threads in each loop (default: all of the placement)"};
static const struct option_spec OPTION_PAGE = {
    "--output", "FILE", "The HTML report (default crosscheck.html)", .letter = 'o'};

static struct comparison_report card_of(struct crosscheck *crosscheck, int loop_kind) {
    return (struct comparison_report){&crosscheck->loop_kinds[loop_kind].dataset,
                                      &crosscheck->loop_kinds[loop_kind].comparison};
}

static void fill_table(const struct crosscheck *crosscheck, struct word *cells) {
    const char *const head[COLUMNS] = {"median error",        "model",    "serialized", "coherent",
                                       "its 90th percentile", "its worst"};
    for (int i = 0; i < COLUMNS; i++)
        *cells++ = word_of("%s", head[i]);
    for (const struct loop_kind *loop_kind = crosscheck->loop_kinds;
         loop_kind < crosscheck->loop_kinds + LOOP_KINDS; loop_kind++) {
        const struct accuracy *accuracy = loop_kind->comparison.accuracy;
        *cells++ = word_of("%s", loop_kind->name);
        *cells++ = percent_of(accuracy[PREDICTOR_MODEL].errors.median);
        *cells++ = percent_of(accuracy[MEMORY_SERIALIZED].errors.median);
        *cells++ = percent_of(accuracy[MEMORY_COHERENT].errors.median);
        *cells++ = percent_of(accuracy[MEMORY_COHERENT].errors.p90);
        *cells++ = percent_of(accuracy[MEMORY_COHERENT].errors.worst);
    }
}

static bool write_page(const char *path, struct crosscheck *crosscheck, const struct word *cells,
                       struct error *error) {
    struct platform platform = crosscheck->sweeps.platform;
    struct output page;
    struct text text = {0};
    if (!html_open(path, "Model, simulator and hardware", &page, error))
        return false;
    text_add(&text,
             "%d threads on %s%s. Each loop was measured under contention, and predicted from a "
             "calibration that saw none of these points. hwbench ",
             crosscheck->threads, platform.cpu.text,
             platform.is_virtual ? ", a virtual machine" : "");
    conditions_describe(&text, &crosscheck->sweeps);
    text_add(&text, ".");
    page_add(page.file, PAGE_LEAD, text_view(&text));
    text_free(&text);
    html_table(output_page(&page), cells, LOOP_KINDS + 1, COLUMNS);
    bool ok = true;
    for (int i = 0; ok && i < LOOP_KINDS; i++) {
        page_add(page.file, PAGE_HEADING, crosscheck->loop_kinds[i].title);
        ok = comparison_report_add_html(output_page(&page), card_of(crosscheck, i), error);
    }
    page_add(page.file, PAGE_HEADING, "The calibrated machine");
    json_print(&text, crosscheck->machine, true);
    page_add(page.file, PAGE_CODE, text_view(&text));
    text_free(&text);
    return html_close(&page, ok, error);
}

static void print_result(struct crosscheck *crosscheck) {
    cJSON *result = json_with_format();
    json_put(result, "threads", json_count(crosscheck->threads));
    for (int i = 0; i < LOOP_KINDS; i++)
        comparison_report_add_json(
            json_group(json_group(result, "loops"), crosscheck->loop_kinds[i].name),
            card_of(crosscheck, i));
    json_put(result, "machine", cJSON_Duplicate(crosscheck->machine, true));
    print_json(stdout, result);
}

static bool run(const struct arguments *arguments, struct error *error) {
    const char *path = argument_given(arguments, &OPTION_PAGE)
                           ? argument_text(arguments, &OPTION_PAGE)
                           : "crosscheck.html",
               *machine_path = argument_text(arguments, &OPTION_MACHINE_OUT);
    struct measure_settings settings;
    struct crosscheck crosscheck = {0};
    struct word cells[(LOOP_KINDS + 1) * COLUMNS];
    bool ok = settings_read(arguments, DEFAULT_SAMPLES, &settings, error);
    int threads = settings.placement.count;
    ok = ok && argument_int(arguments, &OPTION_THREADS, 2, MAX_THREADS, &threads, error) &&
         (threads <= settings.placement.count ||
          BAD_INPUT(error, "--threads: the placement has room for %d; see `hwbench topology`",
                    settings.placement.count)) &&
         output_probe(path, error) && machine_out_check(arguments, path, error) &&
         crosscheck_run(&crosscheck, &settings, threads, error);
    if (ok)
        fill_table(&crosscheck, cells);
    ok = ok && write_page(path, &crosscheck, cells, error) &&
         (!machine_path ||
          output_json(machine_path, cJSON_Duplicate(crosscheck.machine, true), error));
    if (ok && argument_given(arguments, &OPTION_JSON))
        print_result(&crosscheck);
    else if (ok)
        print_table(stdout, cells, LOOP_KINDS + 1, COLUMNS);
    if (ok)
        console_note("the report is in %s", path);
    crosscheck_free(&crosscheck);
    settings_free(&settings);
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
