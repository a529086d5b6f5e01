/* Timings as benchmark tools report them, before one benchmark is chosen from among them. */
#pragma once

#include "base/memory.h"
#include "base/text.h"

/* Whose operations a time or a rate counts. */
enum time_meaning { TIME_UNKNOWN, TIME_OVERALL, TIME_PER_THREAD };
/* In order of preference: an aggregate is used only where the repetitions are missing. */
enum timing_kind { TIMING_REPETITION, TIMING_MEDIAN, TIMING_MEAN, TIMING_FAILED };

struct timing {
    const char *name; /* without the thread count; "" in a table of one curve */
    double threads;
    double rate;  /* per ns */
    double items; /* operations in each that `rate` counts; 0 if this row does not tell */
    enum time_meaning meaning;
    enum timing_kind kind;
    /* A clause for the user: how the time is read, why that is unknown, or why the run failed. */
    const char *remark;
    const char *key_headings, *key_cells; /* scenario keys as CSV, each after a comma */
    bool items_may_be_summed; /* over the threads, since the tool's version is unknown */
    bool is_whole_name;       /* Go has announced it, so a final number is not GOMAXPROCS */
    const char *package;      /* of a Go benchmark; may be NULL when it is added */
    const char *label;        /* of its column in benchstat's table, or NULL */
    int cpus;                 /* that the machine had; 0 if the file does not say */
    int file;
    int output; /* numbers the tool's outputs in a file, where the reader can tell them apart */
    int line, last_line; /* of the result; the second may be 0 if they are the same */
};

/* An empty list is all zeros. */
struct timings {
    struct timing *items;
    int count;
    int file; /* the index of the file being read */
    struct pool pool;
};

/* Checks the timing, and copies its name and key cells. The other texts must outlive the list. */
bool timings_add(struct timings *timings, struct timing timing, struct error *error);
/* Adds a label in brackets to the timing's name. */
void timings_label(struct timings *timings, struct timing *timing, const char *label);
/* Puts each Go benchmark's package in front of its name, if there are several packages. */
void timings_name_packages(struct timings *timings);
/* Orders by the scenario keys, and then by the threads. */
int timing_compare_points(const struct timing *a, const struct timing *b);
void timings_free(struct timings *timings);

/* Ends the line at `*rest` in place, and moves on to the next. NULL after the last. */
char *next_line(char **rest);
/* The same for words between spaces or tabs, but "" after the last. */
char *next_word(char **rest);
/* What follows the prefix, or NULL if the text starts otherwise. */
const char *after_prefix(const char *text, const char *prefix);
/* NaN unless the whole word is a number, with a decimal point or a decimal comma. A single
 * mark is taken for that, and never for a thousands separator. */
double word_number(const char *word);
