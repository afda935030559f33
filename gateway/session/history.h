/*
 * The latest output of a line. Each reader has a place in it and reads at its own pace, so one that
 * is slow costs no memory: it skips what has dropped out.
 */
#pragma once

#include "protocols/ansi/inert.h"

enum { HISTORY_MAX = 8 * 1024, HISTORY_READ_MAX = HISTORY_MAX + INERT_SEQUENCE_MAX + 2 };

struct history {
    struct buf bytes;
    uint64_t end; /* how many there have been */
};

struct history_reader {
    uint64_t place;
    struct inert_filter filter;
};

void history_init(struct history *history);
void history_release(struct history *history);
void history_append(struct history *history, struct span bytes);
bool history_is_mid_line(const struct history *history);

/* A reader that starts with the last `lines` lines, the unfinished one included. */
struct history_reader history_last_lines(const struct history *history, unsigned lines);

/* Appends all that the reader has not had, made inert. */
void history_read(const struct history *history, struct history_reader *reader, struct buf *out);
