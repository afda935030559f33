#include "gateway/admin/trace.h"

#include <stdio.h>

#include "protocols/base/utf8.h"

enum { TEXT_SIZE = 2048 };

void trace_line(struct host *host, const struct terminal *terminal, const char *format, ...)
{
    char text[TEXT_SIZE], storage[3 * TEXT_SIZE + 2 * CONFIG_NAME_SIZE];
    struct buf line = buf_over(storage, sizeof storage);
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    if (terminal && terminal->label[0])
        buf_printf(&line, "%s ", terminal->label);
    utf8_append_printable(&line, span_of_text(text), SIZE_MAX);
    buf_append_u8(&line, '\n');
    LIST_EACH (struct tracer, tracer, &host->tracers, link)
        tracer->line(tracer, buf_span(&line));
}

void trace_end(struct host *host)
{
    LIST_EACH (struct tracer, tracer, &host->tracers, link) {
        list_remove(&tracer->link);
        tracer->ended(tracer);
    }
}
