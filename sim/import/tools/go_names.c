#include "go_names.h"

#include "base/bounds.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* The dash of a final "-N", or NULL. */
static const char *suffix_of(const char *name) {
    const char *dash = strrchr(name, '-');
    return dash && dash[1] > '0' && !dash[1 + strspn(dash + 1, "0123456789")] &&
                   strcmp(dash, "-1") != 0
               ? dash
               : NULL;
}

/* Takes a count such as "/goroutines=4" out of the name. */
static bool take_named_count(char *name, double *threads) {
    static const char *const PARTS[] = {"/goroutines", "/threads", "/workers"};
    for (int i = 0; i < COUNT_OF(PARTS); i++) {
        char *part = strstr(name, PARTS[i]), *digits = part ? part + strlen(PARTS[i]) : NULL;
        if (!digits)
            continue;
        digits += *digits && strchr("=-_:", *digits);
        char *end = digits + strspn(digits, "0123456789");
        if (end > digits && strchr("/-", *end)) {
            *threads = strtod(digits, NULL);
            memmove(part, end, strlen(end) + 1);
            return true;
        }
    }
    return false;
}

bool go_timing_add(struct timings *timings, struct timing timing, struct error *error) {
    char *name = duplicate(timing.name);
    timing.threads = 1;
    bool counted = take_named_count(name, &timing.threads);
    timing.name = name;
    timing.meaning = counted ? TIME_UNKNOWN : TIME_OVERALL;
    if (timing.kind != TIMING_FAILED)
        timing.remark = counted ? "the name gives the goroutines, and ns/op is \"overall\" if they "
                                  "share b.N iterations, or \"thread\" if each does b.N"
                                : "Go divides the elapsed time by all goroutines' operations, and "
                                  "the threads are GOMAXPROCS";
    bool ok = timings_add(timings, timing, error);
    free(name);
    return ok;
}

static int by_text(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* Every benchmark of a run has the same values of GOMAXPROCS, so its names explain each other. */
struct evidence {
    const char **names, **stems; /* sorted; a stem is a name without its final number */
    size_t name_count, stem_count;
    bool is_gomaxprocs[MAX_SYNTHETIC_CPUS + 1]; /* that number ends a function's name */
    bool has_one_cpu;                           /* some name has no number */
    bool numbers_vary;
};

/* A larger number is part of the name, such as a size. */
static int final_number(const char *name) {
    double number = suffix_of(name) ? word_number(suffix_of(name) + 1) : 0;
    return number <= MAX_SYNTHETIC_CPUS ? (int)number : 0;
}

static char *stem_of(const char *name, struct pool *pool) {
    char *stem = pool_duplicate(pool, name);
    stem[suffix_of(name) - name] = '\0';
    return stem;
}

static void gather(const struct timing *items, int count, struct pool *pool,
                   struct evidence *evidence) {
    *evidence = (struct evidence){.names = POOL_NEW(pool, const char *, count),
                                  .stems = POOL_NEW(pool, const char *, count)};
    int last = 0;
    for (const struct timing *it = items; it < items + count; it++) {
        int number = final_number(it->name);
        if (it->meaning == TIME_UNKNOWN)
            continue;
        evidence->names[evidence->name_count++] = it->name;
        evidence->has_one_cpu |= number == 0 && it->kind != TIMING_FAILED;
        if (number == 0)
            continue;
        evidence->stems[evidence->stem_count++] = stem_of(it->name, pool);
        evidence->is_gomaxprocs[number] |= !strchr(it->name, '/');
        evidence->numbers_vary |= last && number != last;
        last = number;
    }
    qsort((void *)evidence->names, evidence->name_count, sizeof(char *), by_text);
    qsort((void *)evidence->stems, evidence->stem_count, sizeof(char *), by_text);
}

static bool is_among(const char *name, const char **sorted, size_t count) {
    return bsearch((const void *)&name, (const void *)sorted, count, sizeof(char *), by_text);
}

static bool has_one_name(const struct evidence *evidence) {
    return strcmp(evidence->names[0], evidence->names[evidence->name_count - 1]) == 0;
}

enum suffix { SUFFIX_NAME, SUFFIX_THREADS, SUFFIX_EITHER };

static enum suffix meaning_of(const struct evidence *evidence, const char *name, const char *stem) {
    /* "Size-16" beside "Size-16-2" */
    if (is_among(name, evidence->stems, evidence->stem_count))
        return SUFFIX_NAME;
    if (evidence->is_gomaxprocs[final_number(name)] ||
        is_among(stem, evidence->names, evidence->name_count))
        return SUFFIX_THREADS;
    /* The run had -cpu 1, and yet there is no result under the stem alone. */
    if (evidence->has_one_cpu)
        return SUFFIX_NAME;
    bool follows_number = *stem && isdigit((unsigned char)stem[strlen(stem) - 1]);
    return evidence->numbers_vary && !follows_number ? SUFFIX_EITHER : SUFFIX_THREADS;
}

static bool add_labelled(struct timings *timings, struct timing timing, struct error *error) {
    if (timing.label)
        timings_label(timings, &timing, timing.label);
    return timings_add(timings, timing, error);
}

bool go_read_suffixes(struct timings *timings, int first, struct error *error) {
    struct pool pool = {0};
    struct evidence evidence;
    int count = timings->count - first;
    struct timing *items = POOL_NEW(&pool, struct timing, count);
    for (int i = 0; i < count; i++)
        items[i] = timings->items[first + i];
    gather(items, count, &pool, &evidence);
    timings->count = first;
    bool ok = true;
    for (const struct timing *it = items; ok && it < items + count; it++) {
        struct timing cut = *it;
        enum suffix suffix = SUFFIX_NAME;
        if (it->meaning != TIME_UNKNOWN && !it->is_whole_name && final_number(it->name)) {
            cut.name = stem_of(it->name, &pool);
            cut.threads = final_number(it->name);
            suffix = meaning_of(&evidence, it->name, cut.name);
        }
        if (suffix == SUFFIX_EITHER && it->kind != TIMING_FAILED)
            cut.remark = "warning: the number that ends each name is taken for GOMAXPROCS; if the "
                         "run had -cpu 1, it is part of the name, so select a name with its number";
        if (suffix == SUFFIX_THREADS && it->kind != TIMING_FAILED && strchr(it->name, '/') &&
            has_one_name(&evidence))
            cut.remark = "warning: the number that ends the name is taken for GOMAXPROCS; if the "
                         "run had -cpu 1, it is part of the name, which go test -v would show";
        ok = (suffix == SUFFIX_THREADS || add_labelled(timings, *it, error)) &&
             (suffix == SUFFIX_NAME || add_labelled(timings, cut, error));
    }
    pool_free(&pool);
    return ok;
}
