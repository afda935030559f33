/* Hercules' `sockdev` printer, which sends plain text. */
#include <stdlib.h>

#include "gateway/hosts/batch/printer_line.h"

static void take(struct printer_line *line, struct span *bytes)
{
    batch_printer_write(line->printer, span_split(bytes, bytes->len));
}

static void close_printer(void *device)
{
    printer_line_close(device);
    free(device);
}

static void *open_printer(const struct device_setup *setup)
{
    static const struct printer_line_events EVENTS = {.take = take};
    struct printer_line *line = malloc(sizeof *line);

    if (!line || printer_line_open(line, setup, &EVENTS))
        return line;
    close_printer(line);
    return NULL;
}

const struct device_kind socket_printer = {open_printer, close_printer};
