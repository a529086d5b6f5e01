#include "span.h"

#include "base/memory.h"

#include <stdlib.h>

const char *const PHASE_NAMES[] = {"init", "parallel", "backoff", "failure", "success", NULL};

void spans_add(struct spans *spans, struct span span) {
    spans->items = GROW(struct span, spans->items, spans->count);
    spans->items[spans->count++] = span;
}

struct span span_shifted(struct span span, ticks_t later_by) {
    span.start += later_by;
    span.end += later_by;
    span.cas_request += later_by;
    return span;
}

static int by_end(const void *a, const void *b) {
    const struct span *x = a, *y = b;
    return x->end != y->end         ? (x->end > y->end) - (x->end < y->end)
           : x->thread != y->thread ? x->thread - y->thread
                                    : (x->start > y->start) - (x->start < y->start);
}

void spans_sort(struct spans spans) {
    if (spans.items)
        qsort(spans.items, (size_t)spans.count, sizeof *spans.items, by_end);
}
