#include "gateway/log/trace.h"

#include <stdio.h>

#include "protocols/base/utf8.h"

enum { TEXT_SIZE = 2048, LABEL_MAX = 64 };

void trace_line(struct trace *trace, const char *label, const char *format, ...)
{
    char text[TEXT_SIZE], storage[3 * TEXT_SIZE + LABEL_MAX + 3];
    struct buf line = buf_over(storage, sizeof storage);
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    if (label && label[0])
        buf_printf(&line, "%.*s ", LABEL_MAX, label);
    utf8_append_printable(&line, span_of_text(text), SIZE_MAX);
    buf_append_u8(&line, '\n');
    LIST_EACH (struct tracer, tracer, &trace->tracers, link)
        tracer->line(tracer, buf_span(&line));
}

void trace_end(struct trace *trace)
{
    LIST_EACH (struct tracer, tracer, &trace->tracers, link) {
        list_remove(&tracer->link);
        tracer->ended(tracer);
    }
}
