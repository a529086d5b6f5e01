/* One stretch of one thread's time. */
#pragma once

#include "scenario/exact.h"

enum phase { PHASE_INIT, PHASE_PARALLEL, PHASE_BACKOFF, PHASE_FAILURE, PHASE_SUCCESS };

struct span {
    int thread, loop;
    enum phase phase;
    ticks_t start, end;
    /* The rest describes attempts only. */
    ticks_t read_wait;   /* how long its read stalled, at the start of the attempt */
    ticks_t cas_request; /* when its first CAS was requested */
    ticks_t cas_wait;    /* how long its CASes stalled */
    int64_t version;     /* successes before its read; a failure lost to the success with the same
                            version */
};

/* A cache line on its way from one thread's core to another's. */
struct move {
    int from, to;
    ticks_t departure, arrival;
};

/* Receives each span as it ends, in the order (end, thread). Empty waits are left out. */
struct observer {
    void (*see)(void *context, const struct span *span);
    void *context;
    void (*see_move)(void *context, const struct move *move); /* optional; as each is requested */
};

/* As in a trace. NULL-terminated, in the order of the enumeration. */
extern const char *const PHASE_NAMES[];

/* A growing list. An empty one is all zeros; release `items` with free(). */
struct spans {
    struct span *items;
    int count;
};

void spans_add(struct spans *spans, struct span span);
/* Sorts by end, then by thread. */
void spans_sort(struct spans spans);

struct span span_shifted(struct span span, ticks_t later_by);
