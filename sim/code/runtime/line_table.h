/* Every cache line that the workload has touched, with a copy for each thread that touched it. */
#pragma once

#include "runtime.h"

/* What the runtime keeps beside each of the protocol's copies. */
struct line_user {
    ticks_t arrival;  /* of the copy, which a buffered store may have asked for */
    ticks_t known;    /* the same for a load with a head start, which may be earlier */
    uint64_t touched; /* a bit for each byte */
    int thread;
};

/* Most lines have few users, so copies are numbered in the order in which their threads came. */
enum { FIRST_USERS = 2, LISTED_USERS = 4 };

struct tracked_line {
    struct line state;
    uintptr_t number; /* its address over the size of a line */
    struct copy *copies;
    struct line_user *users;
    uint16_t *copy_of_thread; /* plus one; NULL until there are more than LISTED_USERS */
    int user_count, parked;
    int last_far;                      /* the copy of the thread that made the latest far atomic */
    uint64_t touched, shared, written; /* bytes: by any thread, by several, and by any */
    int64_t transfers, false_transfers;
    double wait;
    struct copy first_copies[FIRST_USERS];
    struct line_user first_users[FIRST_USERS];
};

struct line_table {
    struct tracked_line **slots; /* open addressing */
    size_t count, bytes;
    int bits;
};

/* Starts the table, or empties it. */
void line_table_reset(void);

ALWAYS_INLINE struct tracked_line **line_slot(uintptr_t number) {
    const struct line_table *table = runtime.lines;
    size_t at = (number * UINT64_C(0x9e3779b97f4a7c15)) >> (64 - table->bits);
    while (table->slots[at] && table->slots[at]->number != number)
        at = (at + 1) & (((size_t)1 << table->bits) - 1);
    return &table->slots[at];
}

struct tracked_line *line_add(uintptr_t number);

ALWAYS_INLINE struct tracked_line *line_at(uintptr_t address) {
    struct tracked_line *line = *line_slot(address >> LINE_BITS);
    return line ? line : line_add(address >> LINE_BITS);
}

/* The index of the thread's copy, or UNSET. */
ALWAYS_INLINE int line_find_user(const struct tracked_line *line, int thread) {
    if (line->copy_of_thread)
        return line->copy_of_thread[thread] - 1;
    for (int i = 0; i < line->user_count; i++)
        if (line->users[i].thread == thread)
            return i;
    return UNSET;
}

/* Returns the index of a new, invalid copy. The line's arrays may move. */
int line_add_user(struct tracked_line *line, int thread);

ALWAYS_INLINE void count_wait(struct site_counts *site, struct tracked_line *line, ticks_t wait) {
    site->wait += (double)wait;
    line->wait += (double)wait;
}

/* Takes the heap's lines out of every cache, and keeps their counts. No access may be under way. */
void line_table_evict_heap(void);

void line_table_clear_counts(void);
/* Puts the costliest lines in the channel. */
void line_table_report(void);
