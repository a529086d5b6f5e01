/* The text of `go test -bench`.
 *
 * Its ns/op is the elapsed time over all iterations, which RunParallel shares among GOMAXPROCS
 * goroutines. */
#include "go_names.h"
#include "tool_formats.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

bool go_benchmark_is_text(const char *text) {
    const char *first = strstr(text, "Benchmark");
    if (strstr(text, "--- FAIL: Benchmark") || strstr(text, "--- SKIP: Benchmark"))
        return true;
    for (const char *at = first; at && (at = strstr(at + 1, " ns/op"));)
        if (isdigit((unsigned char)at[-1]))
            return true;
    return false;
}

/* Reads "ITERATIONS VALUE UNIT VALUE UNIT ...", where a copy may lack the iterations. NaN if there
 * is no time. */
static double nanoseconds_in(char *rest) {
    double before = word_number(next_word(&rest));
    if (isnan(before))
        return NAN;
    for (const char *word; *(word = next_word(&rest));) {
        if (strcmp(word, "ns/op") == 0)
            return before;
        before = word_number(word);
    }
    return NAN;
}

/* A package is named before its results, and again in the line "ok" or "FAIL" after them. */
struct package {
    const char *name;
    int first; /* of its timings */
};

static void follow_package(char *line, struct package *package, struct timings *timings) {
    bool starts = after_prefix(line, "pkg: ");
    if (!starts && !after_prefix(line, "ok ") && !after_prefix(line, "ok\t") &&
        !after_prefix(line, "FAIL\t"))
        return;
    next_word(&line);
    const char *name = pool_duplicate(&timings->pool, next_word(&line));
    for (; package->first < timings->count; package->first++)
        if (!starts && !*package->name)
            timings->items[package->first].package = name;
    package->name = starts ? name : "";
}

bool go_benchmark_read(char *text, struct timings *timings, struct error *error) {
    struct package package = {"", timings->count};
    /* What a benchmark prints comes between its name and its result. */
    const char *name = NULL;
    const char *announced = ""; /* with -v or -json, a name first has a line of its own */
    int first = timings->count, number = 1, name_line = 0;
    for (char *line; (line = next_line(&text)); number++) {
        struct timing timing = {0};
        line += strspn(line, " \t");
        follow_package(line, &package, timings);
        if (after_prefix(line, "--- FAIL: Benchmark") ||
            after_prefix(line, "--- SKIP: Benchmark")) {
            timing.kind = TIMING_FAILED;
            timing.remark = after_prefix(line, "--- FAIL") ? "it failed" : "it was skipped";
            line += strlen("--- FAIL: ");
        }
        if (after_prefix(line, "Benchmark")) {
            name = next_word(&line);
            name_line = number;
            timing.is_whole_name = strcmp(name, announced) == 0;
            announced = *line ? announced : name;
        }
        double ns = nanoseconds_in(line);
        if (!name || (isnan(ns) && timing.kind != TIMING_FAILED))
            continue;
        timing.name = name;
        timing.package = package.name;
        timing.line = name_line;
        timing.last_line = number;
        timing.rate = ns > 0 ? 1 / ns : NAN;
        if (!go_timing_add(timings, timing, error))
            return FAILED_AT(error, "line %d", number);
        name = NULL;
    }
    return go_read_suffixes(timings, first, error);
}
