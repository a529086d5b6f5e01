#include "monitor.h"

#include <stdarg.h>
#include <stdio.h>

static void send_message(struct monitor monitor, enum message_kind kind, const char *format,
                         va_list values) {
    if (!monitor.message)
        return;
    char text[2048];
    vsnprintf(text, sizeof text, format, values);
    monitor.message(monitor.context, kind, text);
}

void monitor_note(struct monitor monitor, const char *format, ...) {
    va_list values;
    va_start(values, format);
    send_message(monitor, MESSAGE_NOTE, format, values);
    va_end(values);
}

void monitor_warn(struct monitor monitor, const char *format, ...) {
    va_list values;
    va_start(values, format);
    send_message(monitor, MESSAGE_WARNING, format, values);
    va_end(values);
}

struct monitor monitor_activity(struct monitor monitor, const char *activity) {
    if (monitor.activity && !monitor.nested)
        monitor.activity(monitor.context, activity);
    return monitor;
}
