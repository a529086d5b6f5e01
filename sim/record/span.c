#include "span.h"

#include "base/memory.h"

const char *const PHASE_NAMES[] = {"init", "parallel", "backoff", "failure", "success", NULL};

void spans_add(struct spans *spans, struct span span) {
    if (spans->count == spans->capacity) {
        spans->capacity = 2 * spans->capacity + 64;
        spans->items = RESIZE(struct span, spans->items, spans->capacity);
    }
    spans->items[spans->count++] = span;
}

struct span span_shifted(struct span span, ticks_t later_by) {
    span.start += later_by;
    span.end += later_by;
    span.cas_request += later_by;
    return span;
}
