/*
 * A printer's connection to its host. It is dialled again whenever it ends, and is read only as
 * fast as the listings can be stored.
 */
#pragma once

#include "gateway/hosts/batch/internal.h"
#include "gateway/net/read_backlog.h"

struct printer_line;

struct printer_line_events {
    /* Optional. A connection is about to be dialled. False without memory. */
    bool (*begin)(struct printer_line *line);
    /* Takes at least one byte. */
    void (*take)(struct printer_line *line, struct span *bytes);
    /* Optional. The connection has ended. Gives a better reason than the stream's, or NULL. */
    const char *(*end)(struct printer_line *line);
};

struct printer_line {
    const struct device_setup *setup;
    struct batch_printer *printer;
    struct stream *stream;

    /* private */
    const struct printer_line_events *events;
    struct read_backlog backlog;
    struct timer *timer;
    struct printer_health health;
    uint64_t redial_ms;
};

/* False without memory. Close it either way. */
bool printer_line_open(struct printer_line *line, const struct device_setup *setup,
                       const struct printer_line_events *events);
void printer_line_close(struct printer_line *line);
