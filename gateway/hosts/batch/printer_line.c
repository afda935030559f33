#include "gateway/hosts/batch/printer_line.h"

#include <stdio.h>

#include "gateway/net/timer.h"

/* Hercules refuses a client by accepting it and hanging up, so a connection must last to count. */
enum { STEADY_MS = 500, REDIAL_MS_MIN = 100, REDIAL_MS_MAX = 1000 };

static void take(struct read_backlog *backlog, struct span *bytes)
{
    struct printer_line *line = CONTAINER_OF(backlog, struct printer_line, backlog);

    while (bytes->len > 0 && batch_printer_has_room(line->printer) &&
           stream_backlog(line->stream) == 0)
        line->events->take(line, bytes);
}

static void resume(void *owner)
{
    struct printer_line *line = owner;

    if (line->stream)
        read_backlog_resume(&line->backlog, line->stream);
}

static const char *hang_up(struct printer_line *line)
{
    stream_close(line->stream);
    line->stream = NULL;
    read_backlog_release(&line->backlog);
    return line->events->end ? line->events->end(line) : NULL;
}

static void on_ended(void *owner, enum stream_end end UNUSED, const char *detail)
{
    struct printer_line *line = owner;
    char copy[200];

    snprintf(copy, sizeof copy, "%s", detail);
    const char *reason = hang_up(line);

    batch_printer_end(line->printer, "the connection to the printer fell");
    printer_log_down(&line->health, line->setup, reason ? reason : copy);
    timer_start(line->timer, line->redial_ms);
    line->redial_ms = MIN_OF(2 * line->redial_ms, (uint64_t)REDIAL_MS_MAX);
}

static void on_ready(void *owner)
{
    struct printer_line *line = owner;

    timer_start(line->timer, STEADY_MS);
}

static void on_data(void *owner, struct span bytes)
{
    struct printer_line *line = owner;

    if (!read_backlog_offer(&line->backlog, line->stream, bytes))
        on_ended(line, STREAM_EXHAUSTED, "out of memory");
}

static void dial(struct printer_line *line)
{
    static const struct stream_events EVENTS = {on_ready, on_data, resume, on_ended};
    const struct device_setup *setup = line->setup;

    line->backlog = (struct read_backlog){.take = take};
    if (!line->events->begin || line->events->begin(line))
        line->stream = setup->printer->kind == PRINTER_SOCKET
                           ? stream_dial(&setup->printer->address, NULL, &EVENTS, line)
                           : stream_dial(&setup->host->address, setup->host->tls, &EVENTS, line);
    if (!line->stream)
        on_ended(line, STREAM_EXHAUSTED, "out of memory");
}

static void on_timer(void *owner)
{
    struct printer_line *line = owner;

    if (!line->stream) {
        dial(line);
        return;
    }
    line->redial_ms = REDIAL_MS_MIN;
    printer_log_up(&line->health, line->setup);
}

bool printer_line_open(struct printer_line *line, const struct device_setup *setup,
                       const struct printer_line_events *events)
{
    *line = (struct printer_line){
        .setup = setup,
        .events = events,
        .printer = batch_printer_new(&setup->place, setup->printer->name, resume, line),
        .timer = timer_new(on_timer, line),
        .redial_ms = REDIAL_MS_MIN};
    if (!line->printer || !line->timer)
        return false;
    timer_start(line->timer, 0);
    return true;
}

void printer_line_close(struct printer_line *line)
{
    if (line->stream)
        hang_up(line);
    timer_free(line->timer);
    batch_printer_free(line->printer);
}
