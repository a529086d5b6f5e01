#include "trace_report.h"

void measured_trace_write(FILE *file, enum trace_format format,
                          const struct measured_trace *trace) {
    struct trace_writer writer = {file, format, trace->scenario, "measured",
                                  .overhead = trace->overhead};
    trace_begin(&writer);
    for (int i = 0; i < trace->spans.count; i++)
        trace_write(&writer, &trace->spans.items[i]);
    trace_end(&writer);
}
