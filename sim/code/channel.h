/* The memory that lfsim shares with the child process in which a workload runs. The two take turns:
 * each sends a byte on a socket when it is done, and touches nothing here until it gets one. */
#pragma once

#include "engine/engine.h"

enum site_kind {
    SITE_LOAD,
    SITE_STORE,
    SITE_CAS,
    SITE_RMW,
    SITE_FENCE,
    SITE_COPY,
    SITE_LOCK,
    SITE_ALLOCATE,
    SITE_KINDS
};

enum { DEEPEST_CALLS = 24, MOST_SITES = 16384, MOST_REPORTED_LINES = 256, SPAN_BATCH = 2048 };

/* Return addresses in the workload, innermost first. */
struct call_chain {
    uintptr_t calls[DEEPEST_CALLS];
    int count;
};

/* One instruction, reached through one chain of calls. */
struct site_counts {
    int64_t count, misses, failures;
    double wait; /* in ticks */
    enum site_kind kind;
    bool precedes_update; /* a load that was last followed by a CAS on its line, and by no other */
    bool has_moved;       /* a load that has not always had the address of its first */
    uintptr_t first_address;
    bool has_loaded; /* until it has, an atomic load is taken to precede a CAS */
    struct call_chain chain;
};

enum region { REGION_GLOBAL, REGION_HEAP, REGION_THREAD_LOCAL, REGION_STACK, REGION_OTHER };

/* One line of a variable, or together all lines from one allocation site or of all stacks. */
struct line_counts {
    enum region region;
    uintptr_t place; /* the address, the allocation's site, or the offset among the thread-locals */
    uint64_t touched; /* a bit for each byte that was used */
    int64_t lines, transfers;
    int64_t false_transfers; /* for bytes that no other thread wrote or used */
    double wait;
};

struct fault {
    struct error error; /* its kind is ERROR_NONE if there is none */
    int thread;         /* or UNSET */
    struct call_chain chain;
};

enum request {
    REQUEST_RUN,
    REQUEST_CLEAR,   /* forget the counts of the sites and the lines */
    REQUEST_FINISH,  /* let every operation return, and run the workload's check */
    REQUEST_RESTART, /* after that, start afresh on `next_scenario` */
};

struct channel {
    enum request request;
    struct limit limit;
    const struct scenario *next_scenario; /* in the child's copy of lfsim's memory */
    bool is_done;        /* if not, the child only wants the spans and the moves taken away */
    struct state state;  /* without threads, lines or copies */
    unsigned used_costs; /* a bit for each enum code_cost that the run has charged */
    bool backs_off;      /* the workload has called lfsim_backoff */
    struct fault fault;
    int span_count, move_count, site_count, line_count;
    struct span spans[SPAN_BATCH];
    struct move moves[SPAN_BATCH];
    struct line_counts lines[MOST_REPORTED_LINES];
    struct site_counts sites[MOST_SITES];
};

/* What the child process starts from. */
struct child_plan {
    const struct scenario *scenario; /* resolved */
    const struct workload *workload;
    struct channel *channel;
    struct tally *tally; /* shared too */
    int socket;
    bool reports_spans, reports_moves;
};

/* Serves the requests, and never returns. */
void runtime_serve(struct child_plan plan);
