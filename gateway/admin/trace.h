/*
 * `termgate trace`: a driver tells those who listen what passes between it and its host.
 * A trace never holds what a user typed, nor the content of a hidden field.
 */
#pragma once

#include "gateway/session/host.h"
#include "protocols/base/span.h"

struct tracer {
    struct list link; /* in the host's `tracers` */
    /* Neither may call into a host. The line has its newline. */
    void (*line)(struct tracer *tracer, struct span line);
    void (*ended)(struct tracer *tracer);
};

/* Ask first, so that nothing is decoded when nobody listens. */
static inline bool trace_wanted(const struct host *host)
{
    return !list_is_empty(&host->tracers);
}

/* With a terminal, the line starts with its label. Control characters are replaced. */
void trace_line(struct host *host, const struct terminal *terminal, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* The host is going away. */
void trace_end(struct host *host);
