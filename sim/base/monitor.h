/* How long work says what it is doing and how far it has got, and learns that it should stop. */
#pragma once

#include "error.h"

enum message_kind { MESSAGE_NOTE, MESSAGE_WARNING };

/* Any of the functions may be NULL, so a monitor of all zeros is silent and never stops. */
struct monitor {
    /* `done` is in [0, 1], or negative if the caller does not know. May be called from several
     * threads at once. */
    bool (*keep_going)(void *context, double done);
    void (*message)(void *context, enum message_kind kind, const char *text);
    void (*activity)(void *context, const char *activity);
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

/* These pass a sentence to the user. Call them from one thread at a time. */
void monitor_note(struct monitor monitor, const char *format, ...) PRINTF_LIKE(2);
void monitor_warn(struct monitor monitor, const char *format, ...) PRINTF_LIKE(2);

/* Starts a new stage, such as "measuring", whose progress counts from 0, and returns the monitor.
 * The name is not copied. No other thread may be using the monitor. A nested one ignores this. */
struct monitor monitor_activity(struct monitor monitor, const char *activity);
