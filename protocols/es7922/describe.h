/*
 * A 3270 record in words, for a trace. Text appears only as its length: a record alone does not
 * tell whether the text lands in a hidden field.
 */
#pragma once

#include "protocols/base/buf.h"

/* Both stop where the record is cut short, or `out` is full. Addresses are buffer addresses. */
void describe_from_host(struct buf *out, struct span record);
void describe_from_terminal(struct buf *out, struct span record);
