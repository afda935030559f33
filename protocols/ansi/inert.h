/*
 * Makes a line host's output fit to be shown a second time, or to someone else. Text, cursor
 * movement, erasing and colours pass. What could make a terminal answer, ring, print, change its
 * keys or touch its window and clipboard does not.
 */
#pragma once

#include "protocols/base/buf.h"

enum { INERT_SEQUENCE_MAX = 46 };

/* Starts as all zeros. The members are private. */
struct inert_filter {
    uint8_t state, len;
    uint8_t sequence[INERT_SEQUENCE_MAX];
};

/* Appends at most INERT_SEQUENCE_MAX bytes more than it takes. */
void inert_filter(struct inert_filter *filter, struct span bytes, struct buf *out);
