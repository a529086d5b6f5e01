/* Google Benchmark's JSON, CSV and console output.
 *
 * Its time is the threads' elapsed times, summed, over all their iterations: one thread's time.
 * Before release 1.9.0 it was also divided by the number of threads (its pull request 1836). */
#include "import/timings/rate_unit.h"
#include "tool_formats.h"

#include "base/bounds.h"
#include "base/numbers.h"
#include "scenario/json/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Versions are numbered so that 1.9.5 is 10905. Between these two, rate counters were one
 * thread's; pull request 2081 made them all threads' again. */
enum { UNKNOWN_VERSION = 0, FIRST_PER_THREAD = 10900, FIRST_WITH_RATES_RESTORED = 10905 };

struct run {
    const char *name;
    double threads;          /* NaN unless a field gives it */
    double real_ns, cpu_ns;  /* of an iteration */
    double items_per_second; /* NaN if not counted */
    const char *failure;
    double rounding; /* the relative error of the times as they are printed */
};

struct reader {
    struct timings *timings;
    int first; /* this output's first timing */
    int version;
    bool real_below_cpu;
    int cpus, output, line;
};

static bool remove_suffix(char *name, const char *suffix) {
    size_t length = strlen(name), cut = strlen(suffix);
    if (length <= cut || strcmp(name + length - cut, suffix) != 0)
        return false;
    name[length - cut] = '\0';
    return true;
}

/* Cuts the aggregate and the threads off the name. False for an aggregate that is no time. */
static bool split_name(char *name, struct timing *timing) {
    static const char *const OTHERS[] = {"_stddev", "_cv", "_BigO", "_RMS"};
    for (int i = 0; i < COUNT_OF(OTHERS); i++)
        if (remove_suffix(name, OTHERS[i]))
            return false;
    timing->kind = remove_suffix(name, "_median") ? TIMING_MEDIAN
                   : remove_suffix(name, "_mean") ? TIMING_MEAN
                                                  : TIMING_REPETITION;
    char *last = strrchr(name, '/');
    const char *count = last ? after_prefix(last, "/threads:") : NULL;
    if (count && strchr(count, '_'))
        return false;
    if (count) {
        timing->threads = word_number(count);
        *last = '\0';
    }
    return true;
}

/* The console rounds times to three digits and rates to six, so a whole number of items in an
 * iteration gives the time back more exactly. */
static void count_items(const struct reader *reader, struct run run, struct timing *timing) {
    bool by_real_time = strstr(run.name, "/real_time") || strstr(run.name, "/manual_time");
    double items = run.items_per_second * (by_real_time ? run.real_ns : run.cpu_ns) / 1e9;
    bool whole = items > 0.5 && fabs(items / round(items) - 1) < 0.006 + run.rounding;
    if (whole && by_real_time && items < 50)
        timing->rate = run.items_per_second / 1e9 / round(items);
    items = whole ? round(items) : items;
    if (reader->version >= FIRST_WITH_RATES_RESTORED)
        items /= timing->threads;
    timing->items = items > 0 && items < 1e15 ? items : 0;
    timing->items_may_be_summed = timing->threads > 1 && reader->version == UNKNOWN_VERSION;
}

static bool add_run(struct reader *reader, struct run run, struct error *error) {
    char *name = duplicate(run.name);
    struct timing timing = {name,
                            isnan(run.threads) ? 1 : run.threads,
                            .rate = run.real_ns > 0 ? 1 / run.real_ns : NAN,
                            .cpus = reader->cpus,
                            .output = reader->output,
                            .line = reader->line};
    bool wanted = split_name(name, &timing);
    if (wanted && run.failure) {
        timing.kind = TIMING_FAILED;
        timing.remark = pool_duplicate(&reader->timings->pool, excerpt(run.failure).text);
    } else if (wanted && timing.threads >= 1) {
        count_items(reader, run, &timing);
        /* No thread uses more CPU time than passes, so the time must have been divided. */
        reader->real_below_cpu |= timing.threads > 1 && run.real_ns < 0.8 * run.cpu_ns &&
                                  !strstr(name, "/process_time") && !strstr(name, "/manual_time");
    }
    bool ok = !wanted || timings_add(reader->timings, timing, error);
    free(name);
    return ok;
}

/* Gives the timings of one program's output their meaning. */
static void finish(struct reader *reader) {
    enum time_meaning meaning = TIME_OVERALL;
    const char *remark = "Google Benchmark before 1.9 divides the elapsed time by all threads' "
                         "iterations";
    if (reader->version >= FIRST_PER_THREAD) {
        meaning = TIME_PER_THREAD;
        remark = "Google Benchmark since 1.9 gives one thread's time for an iteration";
    } else if (reader->version == UNKNOWN_VERSION && reader->real_below_cpu) {
        remark = "the time is below the CPU time, so this is Google Benchmark before 1.9, which "
                 "divides the elapsed time by all threads' iterations";
    } else if (reader->version == UNKNOWN_VERSION) {
        meaning = TIME_UNKNOWN;
        remark = "this output does not give Google Benchmark's version, and its time is "
                 "\"overall\" before 1.9 and \"thread\" since; --benchmark_format=json gives the "
                 "version";
    }
    for (; reader->first < reader->timings->count; reader->first++) {
        struct timing *timing = &reader->timings->items[reader->first];
        timing->meaning = meaning;
        timing->remark = timing->kind == TIMING_FAILED ? timing->remark : remark;
    }
    reader->real_below_cpu = false;
    reader->output++;
}

static int cpu_count(double number) {
    return number >= 1 && number <= MAX_THREADS ? (int)number : 0;
}

/* From "Run on (4 X 3500 MHz CPU s)", anywhere in the text. */
static int cpus_in(const char *text) {
    static const char START[] = "Run on (";
    const char *at = strstr(text, START);
    return at ? cpu_count((double)strtol(at + strlen(START), NULL, 10)) : 0;
}

static int version_of(const cJSON *context) {
    const char *text = cJSON_GetStringValue(json_member(context, "library_version"));
    /* The key is older than the change of meaning. */
    if (!text)
        return json_member(context, "library_build_type") ? FIRST_PER_THREAD - 1 : UNKNOWN_VERSION;
    int version = 0;
    text += *text == 'v';
    for (int part = 0; part < 3; part++) {
        char *end;
        long number = strtol(text, &end, 10);
        if (end == text || number < 0 || number > 99 || (part < 2 && *end != '.'))
            return UNKNOWN_VERSION;
        version = 100 * version + (int)number;
        text = end + (part < 2);
    }
    /* A build from between 1.8.5 and 1.9.0 may be on either side of the change. */
    return version < 10000 || (version == 10805 && *text) ? UNKNOWN_VERSION : version;
}

static const char *text_in(const cJSON *object, const char *name) {
    const char *text = cJSON_GetStringValue(json_member(object, name));
    return text ? text : "";
}

static double number_in(const cJSON *object, const char *name) {
    return cJSON_GetNumberValue(json_member(object, name));
}

bool google_benchmark_read_json(const cJSON *root, struct timings *timings, struct error *error) {
    struct reader reader = {timings, .first = timings->count,
                            version_of(json_member(root, "context")),
                            .cpus = cpu_count(number_in(json_member(root, "context"), "num_cpus"))};
    const cJSON *list = json_member(root, "benchmarks"), *row;
    if (!cJSON_IsArray(list))
        return BAD_INPUT(
            error, "expected a list of \"benchmarks\", as Google Benchmark writes" TABLE_TO_WRITE);
    cJSON_ArrayForEach(row, list) {
        const char *aggregate = text_in(row, "aggregate_name");
        double unit = time_unit_ns(text_in(row, "time_unit"));
        struct run run = {text_in(row, "name"), number_in(row, "threads"),
                          unit * number_in(row, "real_time"), unit * number_in(row, "cpu_time"),
                          .items_per_second = number_in(row, "items_per_second")};
        if (*aggregate && strcmp(aggregate, "median") != 0 && strcmp(aggregate, "mean") != 0)
            continue;
        if (!json_member(row, "real_time") && !json_member(row, "error_occurred"))
            return BAD_INPUT(error, "a benchmark has no \"real_time\", so this is not Google "
                                    "Benchmark's JSON" TABLE_TO_WRITE);
        if (cJSON_IsTrue(json_member(row, "error_occurred")))
            run.failure = text_in(row, "error_message");
        else if (cJSON_IsTrue(json_member(row, "skipped")))
            run.failure = text_in(row, "skip_message");
        if (!add_run(&reader, run, error))
            return false;
    }
    finish(&reader);
    return true;
}

bool google_benchmark_is_csv(const char *text) {
    return strstr(text, "real_time") && strstr(text, "cpu_time") && strstr(text, "time_unit");
}

static const char *cell_in(const struct table *table, int row, const char *heading) {
    return table_cell(table, row, table_column(table, heading));
}

bool google_benchmark_read_csv(const struct table *table, struct timings *timings,
                               struct error *error) {
    /* The lines above the header are still at the start of the table's bytes. */
    struct reader reader = {timings, .first = timings->count, .cpus = cpus_in(table->bytes)};
    for (int row = 0; row < table->row_count; row++) {
        double unit = time_unit_ns(cell_in(table, row, "time_unit"));
        struct run run = {cell_in(table, row, "name"), NAN,
                          unit * word_number(cell_in(table, row, "real_time")),
                          unit * word_number(cell_in(table, row, "cpu_time")),
                          .items_per_second = word_number(cell_in(table, row, "items_per_second"))};
        reader.line = table->rows[row].line;
        if (strcmp(run.name, "name") == 0) {
            finish(&reader);
            continue;
        }
        if (*cell_in(table, row, "error_message"))
            run.failure = cell_in(table, row, "error_message");
        if (!add_run(&reader, run, error))
            return FAILED_AT(error, "line %d", table->rows[row].line);
    }
    finish(&reader);
    return true;
}

/* A time under 0.1 has fewer than three digits. */
static double rounding_of(const char *time) {
    return after_prefix(time, "0.0") ? fmin(0.05, 0.0005 / word_number(time)) : 0;
}

/* Reads "NAME TIME UNIT CPU UNIT ITERATIONS", where the name may hold spaces and a copy may lack
 * the iterations. Returns the name's length, or 0 for any other line. `rest` is what follows the
 * CPU's unit. */
static size_t console_row(const char *line, struct run *run, const char **rest) {
    enum { FIELDS = 4 };
    struct word words[FIELDS] = {0};
    const char *starts[FIELDS] = {0}, *at = line + strcspn(line, " \t\n");
    for (int seen = 1; *(at += strspn(at, " \t")) && *at != '\n'; seen++) {
        size_t length = strcspn(at, " \t\n"), kept = length < sizeof *words ? length : 0;
        memmove(words, words + 1, (FIELDS - 1) * sizeof *words);
        memmove((void *)starts, (void *)(starts + 1), (FIELDS - 1) * sizeof *starts);
        memcpy(words[FIELDS - 1].text, at, kept);
        words[FIELDS - 1].text[kept] = '\0';
        starts[FIELDS - 1] = at;
        *rest = at += length;
        if (seen < FIELDS)
            continue;
        run->real_ns = word_number(words[0].text) * time_unit_ns(words[1].text);
        run->cpu_ns = word_number(words[2].text) * time_unit_ns(words[3].text);
        run->rounding = fmax(rounding_of(words[0].text), rounding_of(words[2].text));
        if (!isnan(run->real_ns + run->cpu_ns))
            return (size_t)(starts[0] - line);
    }
    return 0;
}

bool google_benchmark_is_console(const char *text) {
    if (!strstr(text, "/threads:") && !strstr(text, " Iterations"))
        return false;
    for (const char *line = text; line; line = strchr(line + 1, '\n'))
        if (console_row(line + (*line == '\n'), &(struct run){0}, &(const char *){0}))
            return true;
    return strstr(text, " ERROR OCCURRED: ");
}

static const char ITEMS[] = "items_per_second";

/* With --benchmark_counters_tabular each counter has a column. Returns the number of columns
 * between the CPU time and the items, or UNSET. */
static int items_column(char *header) {
    int column = UNSET;
    for (const char *word; *(word = next_word(&header));) {
        if (strcmp(word, ITEMS) == 0)
            return column;
        column = after_prefix(word, "CPU") ? 0 : column + (column != UNSET && *word != '(');
    }
    return UNSET;
}

static double console_items(const char *rest, int column) {
    static const char PREFIXES[] = "kMGT";
    const char *named = strstr(rest, word_of(" %s=", ITEMS).text);
    if (named)
        rest = strchr(named, '=') + 1;
    else if (column == UNSET)
        return NAN;
    for (int i = 0; !named && i < column; i++) {
        rest += strspn(rest, " \t");
        rest += strcspn(rest, " \t");
    }
    rest += strspn(rest, " \t");
    size_t digits = strspn(rest, "0123456789.,e+-");
    double value = word_number(word_of("%.*s", (int)digits, rest).text);
    const char *prefix = rest[digits] ? strchr(PREFIXES, rest[digits]) : NULL;
    if (!after_prefix(rest + digits + (prefix != NULL), "/s"))
        return NAN;
    return prefix ? value * pow(1000, (double)(prefix - PREFIXES + 1)) : value;
}

bool google_benchmark_read_console(char *text, struct timings *timings, struct error *error) {
    struct reader reader = {timings, .first = timings->count, .line = 1};
    int column = UNSET;
    for (char *line; (line = next_line(&text)); reader.line++) {
        line += strspn(line, " \t");
        if (after_prefix(line, "Run on (")) {
            finish(&reader);
            reader.cpus = cpus_in(line);
        }
        struct run run = {line, .threads = NAN};
        const char *rest = "", *failure = strstr(line, " ERROR OCCURRED: ");
        failure = failure ? failure : strstr(line, " SKIPPED: ");
        size_t length = failure ? (size_t)(failure - line) : console_row(line, &run, &rest);
        if (length == 0 && strstr(line, " Time ") && strstr(line, " CPU"))
            column = items_column(line);
        if (length == 0)
            continue;
        run.items_per_second = console_items(rest, column);
        run.failure = failure ? strchr(failure, ':') + 2 : NULL;
        while (line[length - 1] == ' ' || line[length - 1] == '\t')
            length--;
        line[length] = '\0';
        if (!add_run(&reader, run, error))
            return FAILED_AT(error, "line %d", reader.line);
    }
    finish(&reader);
    return true;
}
