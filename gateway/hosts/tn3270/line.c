#include "gateway/hosts/tn3270/line.h"

#include <stdio.h>

#include "gateway/hosts/display/trace_3270.h"

static void on_send(void *owner, struct span bytes)
{
    struct line *line = owner;

    stream_write(line->stream, bytes);
}

static void on_record(void *owner, const struct record *record)
{
    struct line *line = owner;

    trace_3270_record(line->session, TRACE_FROM_HOST, record);
    line->events->record(line, record);
}

static void on_text(void *owner, struct span text)
{
    struct line *line = owner;

    line->events->text(line, text);
}

static void on_command(void *owner, uint8_t command)
{
    struct line *line = owner;

    if (line->events->command)
        line->events->command(line, command);
}

static void take(struct read_backlog *backlog, struct span *bytes)
{
    struct line *line = CONTAINER_OF(backlog, struct line, backlog);

    while (bytes->len > 0 && line->events->may_read(line))
        tn3270_receive(&line->telnet.link, bytes);
    line->events->settle(line);
}

static void on_data(void *owner, struct span bytes)
{
    struct line *line = owner;

    if (!read_backlog_offer(&line->backlog, line->stream, bytes))
        session_end(line->session, "The gateway is out of memory.");
}

void line_resume(struct line *line)
{
    read_backlog_resume(&line->backlog, line->stream);
}

static void on_drained(void *owner)
{
    line_resume(owner);
}

static void on_ended(void *owner, enum stream_end end, const char *detail)
{
    struct line *line = owner;
    struct session *session = line->session;

    if (line->telnet.refusal && !session->connected)
        session_end(session, "%s refused the terminal: %s.", session->config->name,
                    line->telnet.refusal);
    else
        session_end_of_stream(session, end, detail);
}

bool line_dial(struct line *line, struct session *session, struct device device,
               const struct line_events *events)
{
    static const struct tn3270_events TELNET_EVENTS = {on_send, on_record, on_text, on_command};
    static const struct stream_events STREAM_EVENTS = {NULL, on_data, on_drained, on_ended};

    *line = (struct line){.session = session, .events = events, .backlog = {.take = take}};
    if (!device.associate)
        snprintf(device.name, sizeof device.name, "%s", session->terminal->label);
    if (!tn3270_terminal_init(&line->telnet, &device, &TELNET_EVENTS, line))
        return false;
    line->stream =
        stream_dial(&session->config->address, session->config->tls, &STREAM_EVENTS, line);
    return line->stream != NULL;
}

void line_hang_up(struct line *line)
{
    stream_close(line->stream);
    tn3270_release(&line->telnet.link);
    read_backlog_release(&line->backlog);
}

void line_send(struct line *line, const struct record *record)
{
    trace_3270_record(line->session, TRACE_TO_HOST, record);
    tn3270_send(&line->telnet.link, record);
}
