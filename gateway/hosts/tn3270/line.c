#include "gateway/hosts/tn3270/line.h"

#include <stdio.h>
#include <stdlib.h>

#include "gateway/hosts/display/trace_3270.h"

/* Text has no records by which its owner could set the pace. */
enum { TEXT_PIECE = 256 };

static void on_send(void *owner, struct span bytes)
{
    struct line *line = owner;

    stream_write(line->stream, bytes);
}

static void on_record(void *owner, const struct record *record)
{
    struct line *line = owner;

    trace_3270_record(line->terminal, line->session, TRACE_FROM_HOST, record);
    line->events->record(line->owner, record);
}

static void on_text(void *owner, struct span text)
{
    struct line *line = owner;

    line->events->text(line->owner, text);
}

static void on_command(void *owner, uint8_t command)
{
    struct line *line = owner;

    if (line->events->command)
        line->events->command(line->owner, command);
}

static void take(struct read_backlog *backlog, struct span *bytes)
{
    struct line *line = CONTAINER_OF(backlog, struct line, backlog);
    struct tn3270 *link = &line->telnet.link;

    while (bytes->len > 0 && line->events->may_read(line->owner)) {
        size_t offered =
            tn3270_has_records(link) ? bytes->len : MIN_OF(bytes->len, (size_t)TEXT_PIECE);
        struct span rest = span_of(bytes->data, offered);

        tn3270_receive(link, &rest);
        span_split(bytes, offered - rest.len);
    }
    line->events->settle(line->owner);
}

static void on_ended(void *owner, enum stream_end end, const char *detail)
{
    struct line *line = owner;

    line->ended = true;
    line->events->ended(line->owner, end, detail);
}

static void on_data(void *owner, struct span bytes)
{
    struct line *line = owner;

    if (!read_backlog_offer(&line->backlog, line->stream, bytes))
        on_ended(line, STREAM_EXHAUSTED, "out of memory");
}

void line_resume(struct line *line)
{
    read_backlog_resume(&line->backlog, line->stream);
}

static void on_drained(void *owner)
{
    line_resume(owner);
}

struct line *line_dial(const struct terminal *terminal, const struct host_config *config,
                       struct device device)
{
    static const struct tn3270_events TELNET_EVENTS = {on_send, on_record, on_text, on_command};
    static const struct stream_events STREAM_EVENTS = {NULL, on_data, on_drained, on_ended};
    struct line *line = calloc(1, sizeof *line);

    if (!line)
        return NULL;
    line->terminal = terminal;
    line->backlog.take = take;
    if (!device.associate)
        snprintf(device.name, sizeof device.name, "%s", terminal->label);
    if (tn3270_terminal_init(&line->telnet, &device, &TELNET_EVENTS, line))
        line->stream = stream_dial_in_turn(&config->address, config->tls, &STREAM_EVENTS, line);
    if (line->stream)
        return line;
    line_hang_up(line);
    return NULL;
}

void line_hang_up(struct line *line)
{
    if (!line)
        return;
    stream_close(line->stream);
    tn3270_release(&line->telnet.link);
    read_backlog_release(&line->backlog);
    free(line);
}

void line_send(struct line *line, const struct record *record)
{
    trace_3270_record(line->terminal, line->session, TRACE_TO_HOST, record);
    tn3270_send(&line->telnet.link, record);
}

void line_end_session(const struct line *line, struct session *session, enum stream_end end,
                      const char *detail)
{
    if (line->telnet.refusal && !session->connected)
        session_end(session, "%s refused the terminal: %s.", session->config->name,
                    line->telnet.refusal);
    else
        session_end_of_stream(session, end, detail);
}
