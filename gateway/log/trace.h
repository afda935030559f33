/*
 * `termgate trace`: a driver tells those who listen what passes between it and its host.
 * A trace never holds what a user typed, nor the content of a hidden field.
 */
#pragma once

#include "protocols/base/list.h"
#include "protocols/base/span.h"

struct trace {
    struct list tracers;
};

struct tracer {
    struct list link; /* in a trace */
    /* Neither may call into a host. The line has its newline. */
    void (*line)(struct tracer *tracer, struct span line);
    void (*ended)(struct tracer *tracer);
};

/* Ask first, so that nothing is decoded when nobody listens. */
static inline bool trace_wanted(const struct trace *trace)
{
    return !list_is_empty(&trace->tracers);
}

/* The line starts with a terminal's label, unless that is NULL. Control characters are replaced. */
void trace_line(struct trace *trace, const char *label, const char *format, ...) PRINTF_LIKE(3, 4);

/* The host is going away. */
void trace_end(struct trace *trace);
