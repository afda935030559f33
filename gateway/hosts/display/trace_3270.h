/* A 3270 record as a line of `termgate trace`. */
#pragma once

#include "gateway/session/session.h"

enum trace_direction { TRACE_FROM_HOST = '<', TRACE_TO_HOST = '>' };

/* Does nothing unless someone is tracing the terminal's host. `session` is its number. */
void trace_3270(const struct terminal *terminal, uint64_t session, enum trace_direction direction,
                struct span record);

/* The same with what TN3270E says of it. */
void trace_3270_record(const struct terminal *terminal, uint64_t session,
                       enum trace_direction direction, const struct record *record);
