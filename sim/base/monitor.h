/* How long work reports its progress, and learns that it should stop. */
#pragma once

#include "error.h"

struct monitor {
    /* `done` is in [0, 1], or negative if the caller does not know. May be NULL, and may be
     * called from several threads at once. */
    bool (*keep_going)(void *context, double done);
    void *context;
    bool nested; /* part of a larger job, whose progress this is not */
};

static inline bool monitor_continue(struct monitor monitor, double done, struct error *error) {
    if (!monitor.keep_going || monitor.keep_going(monitor.context, monitor.nested ? -1 : done))
        return true;
    error_set(error, ERROR_INTERRUPTED, "interrupted");
    return false;
}

static inline struct monitor monitor_nested(struct monitor monitor) {
    monitor.nested = true;
    return monitor;
}
